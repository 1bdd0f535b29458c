//! Puts news into the desk's language. `letter.txt` and `letter.html` are the templates.

use std::path::Path;

use minijinja::context;
use minijinja::value::Serde;
use serde::Serialize;

use super::news::{FolderState, News};
use super::record::UnsentNotice;
use super::subject::{SubjectWriter, about, with_commas};
use crate::accounts::AccountStatus;
use crate::ledger::layout::INDEX;
use crate::notice::{Language, Notice, Phrase, Value};
use crate::report::account::AccountSummary;
use crate::report::card::Card;
use crate::report::index::{self, ResultsFolder};
use crate::report::labels::LONGEST_NAME;
use crate::report::template::{render_plain_text, render_values};
use crate::support::error::Result;
use crate::table::Names;

/// The most notices in one list, and the most months, that a letter shows. It counts the others.
const MOST_NOTICES: usize = 30;
const MOST_MONTHS: usize = 24;

pub(super) struct Letter {
    pub(super) subject: String,
    pub(super) text: String,
    pub(super) html: String,
}

/// What the templates show.
#[derive(Default, Serialize)]
struct Content {
    /// The sentence that a letter without news starts with.
    opening: &'static str,
    lists: Vec<NoticeList>,
    /// The new months. A trial message is about no folder.
    folder: Option<index::Page>,
    more_months: usize,
    /// Whether any account in the new months is still to be invoiced.
    is_to_invoice: bool,
    /// How the whole folder stands, with what was sent before.
    verdict: String,
    /// The path of the page with everything. It is empty if there is none.
    index_path: String,
    can_accept: bool,
}

#[derive(Serialize)]
struct NoticeList {
    heading: &'static str,
    shown: Vec<Item>,
    left_out: usize,
}

#[derive(Serialize)]
struct Item {
    card: Card,
    /// The month, the parties and the file, as far as the notice has them.
    about: String,
    /// How the notice's account now stands, which says who pays.
    account: Option<AccountSummary>,
    /// This is empty for a notice that is gone.
    what_to_do: &'static str,
}

pub(super) struct LetterWriter<'a> {
    out: Option<&'a Path>,
    names: Names,
    language: Language,
}

impl<'a> LetterWriter<'a> {
    pub(super) fn new(out: Option<&'a Path>, names: &Names, language: Language) -> Self {
        Self {
            out,
            names: names.clipped(LONGEST_NAME),
            language,
        }
    }

    pub(super) fn trial(&self) -> Result<Letter> {
        let content = Content {
            opening: self.language.phrase("mail-trial"),
            ..Content::default()
        };
        self.render(self.language.phrase("mail-trial-subject"), &content)
    }

    /// Without any news, the letter is a heartbeat. That repeats what is still open.
    pub(super) fn news(&self, news: &News, folder: &FolderState) -> Result<Letter> {
        let language = self.language;

        let mut opening = "";
        let mut heading = language.phrase("needs-attention");
        let mut notices = news.notices.clone();
        if news.is_empty() {
            opening = language.phrase("mail-no-news");
            heading = language.phrase("mail-still-open");
            notices = folder.open().cloned().collect();
        }

        let mut lists = vec![
            self.list(heading, &notices, folder),
            self.list_of_earlier(&news.earlier_notices),
        ];
        lists.retain(|list| !list.shown.is_empty());

        let with_new_months = ResultsFolder {
            months: &news.months,
            notices: &folder.notices,
            side: &folder.side,
        };
        let page = index::content(with_new_months, 0..MOST_MONTHS, &self.names, language);

        let mut new_accounts = news.months.values().flat_map(|month| &month.accounts);
        let is_to_invoice =
            new_accounts.any(|account| account.status(&folder.notices) == AccountStatus::ToInvoice);

        let content = Content {
            opening,
            lists,
            folder: Some(page),
            more_months: news.months.len().saturating_sub(MOST_MONTHS),
            is_to_invoice,
            verdict: folder.verdict(language),
            index_path: self.index_path(),
            can_accept: notices.iter().any(Notice::can_be_accepted),
        };
        let subject_writer = SubjectWriter {
            names: &self.names,
            language,
        };
        self.render(&subject_writer.main_thing(news, folder), &content)
    }

    fn list(&self, heading: &'static str, notices: &[Notice], folder: &FolderState) -> NoticeList {
        let mut shown = Vec::new();
        for notice in notices.iter().take(MOST_NOTICES) {
            let account = folder.account_of(notice).map(|account| {
                AccountSummary::new(account, &folder.notices, &self.names, self.language)
            });
            shown.push(Item {
                account,
                what_to_do: notice.help_in(self.language),
                ..self.item(notice)
            });
        }

        NoticeList {
            heading,
            left_out: notices.len() - shown.len(),
            shown,
        }
    }

    fn list_of_earlier(&self, unsent: &[UnsentNotice]) -> NoticeList {
        let mut shown = Vec::new();
        for UnsentNotice { day, notice } in unsent.iter().take(MOST_NOTICES) {
            let run = Phrase::new("mail-run-of").with("day", *day);
            let mut item = self.item(notice);
            item.about = with_commas([run.text(self.language), item.about]);
            shown.push(item);
        }

        NoticeList {
            heading: self.language.phrase("mail-earlier"),
            left_out: unsent.len() - shown.len(),
            shown,
        }
    }

    /// Makes an item that only says what the notice is.
    fn item(&self, notice: &Notice) -> Item {
        let card = Card::new(notice, &self.names, self.language);
        Item {
            about: about(notice, &card, &self.names, self.language),
            card,
            account: None,
            what_to_do: "",
        }
    }

    fn index_path(&self) -> String {
        let index = self.out.map(|out| out.join(INDEX));
        let Some(index) = index.filter(|path| path.exists()) else {
            return String::new();
        };

        // The reader does not know the job's working folder.
        let path = std::path::absolute(&index).unwrap_or(index);
        path.display().to_string()
    }

    fn render(&self, main_thing: &str, content: &Content) -> Result<Letter> {
        let language = self.language;
        let values = context! {
            letter => Serde(content),
            t => Serde(language.phrases()),
        };

        Ok(Letter {
            subject: format!("[flextoe] {main_thing}"),
            text: render_plain_text(include_str!("letter.txt"), values.clone(), language)?,
            html: render_values(include_str!("letter.html"), &[], values, language)?,
        })
    }
}

//! Puts news into the desk's language. `letter.txt` and `letter.html` are the templates.

use std::path::Path;

use minijinja::context;
use minijinja::value::Serde;
use rust_decimal::Decimal;
use serde::Serialize;

use super::news::{FolderState, News};
use crate::accounts::{AccountStatus, Totals};
use crate::ledger::layout::INDEX;
use crate::market::Month;
use crate::notice::{Language, Notice, Phrase, Place, Value};
use crate::report::card::{Card, Verdict};
use crate::report::index::{self, IndexMonth, ResultsFolder};
use crate::report::labels::{LONGEST_NAME, pair_name};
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
        let mut lists = vec![
            self.list(language.phrase("needs-attention"), &news.notices),
            self.list(language.phrase("mail-earlier"), &news.earlier_notices),
        ];
        if news.is_empty() {
            let open: Vec<Notice> = folder.open().cloned().collect();
            opening = language.phrase("mail-no-news");
            lists.push(self.list(language.phrase("mail-still-open"), &open));
        }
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
            verdict: self.verdict(folder),
            index_path: self.index_path(),
            can_accept: folder.open().any(Notice::can_be_accepted),
        };
        self.render(&self.main_thing(news, folder), &content)
    }

    fn main_thing(&self, news: &News, folder: &FolderState) -> String {
        if let Some((first, others)) = news.notices.split_first() {
            return self.headline_of_notice(first, others.len());
        }
        if let Some((&latest, content)) = news.months.last_key_value() {
            return self.headline_of_month(latest, content, news.months.len() - 1, folder);
        }
        if !news.earlier_notices.is_empty() {
            return self.language.phrase("mail-earlier").into();
        }

        Phrase::new("mail-heartbeat-subject")
            .with("verdict", self.verdict(folder))
            .text(self.language)
    }

    fn verdict(&self, folder: &FolderState) -> String {
        let Verdict { text, open, .. } = Verdict::of(&folder.notices, self.language);
        match open {
            0 => text.into(),
            open => format!("{text} ({open})"),
        }
    }

    fn headline_of_notice(&self, notice: &Notice, others: usize) -> String {
        let language = self.language;
        let Item { card, about, .. } = self.item(notice);

        let heading = if notice.is_failure() {
            language.phrase("mail-job-failed")
        } else {
            language.phrase("needs-attention")
        };
        let more = match others {
            0 => String::new(),
            others => format!(" (+{others})"),
        };

        // The message comes last, since a long subject is cut.
        let first_line = card.message.lines().next().unwrap_or_default();
        let mut parts = vec![about.as_str(), card.amount.as_str(), first_line];
        parts.retain(|part| !part.is_empty());

        let colon = language.phrase("colon");
        format!("{heading}{more}{colon} {}", parts.join(", "))
    }

    fn headline_of_month(
        &self,
        month: Month,
        content: &IndexMonth,
        others: usize,
        folder: &FolderState,
    ) -> String {
        let totals = Totals::of(content.accounts.iter(), &folder.side);
        let do_we_receive = totals.we_receive > Decimal::ZERO;
        let do_we_pay = totals.we_pay > Decimal::ZERO;

        // A total that leaves out an account would mislead.
        let phrase = if totals.unpriced > 0 || content.shows_old_amounts() {
            Phrase::new("mail-month-unpriced")
        } else if do_we_receive && do_we_pay {
            Phrase::new("mail-month-both")
        } else if do_we_receive {
            Phrase::new("mail-month-receive")
        } else if do_we_pay {
            Phrase::new("mail-month-pay")
        } else {
            Phrase::new("mail-month")
        };
        let headline = phrase
            .with("month", self.language.month(month))
            .with("receive", totals.we_receive)
            .with("pay", totals.we_pay)
            .text(self.language);

        if others == 0 {
            return headline;
        }
        Phrase::new("mail-and-earlier-months")
            .with("latest", headline)
            .with("months", others as u64)
            .text(self.language)
    }

    fn list(&self, heading: &'static str, notices: &[Notice]) -> NoticeList {
        let shown = notices.iter().take(MOST_NOTICES);
        NoticeList {
            heading,
            shown: shown.map(|notice| self.item(notice)).collect(),
            left_out: notices.len().saturating_sub(MOST_NOTICES),
        }
    }

    fn item(&self, notice: &Notice) -> Item {
        let card = Card::new(notice, &self.names, self.language);

        let mut about = vec![card.month.clone()];
        let names_counterparty = matches!(notice.place, Some(Place::Counterparty(_)));
        if let Some(parties) = notice.subject()
            && parties.supplier.is_some()
            && !names_counterparty
        {
            about.push(pair_name(&parties.key(), &self.names, self.language));
        }
        about.push(card.place.clone());
        about.retain(|part| !part.is_empty());

        Item {
            card,
            about: about.join(", "),
            what_to_do: notice.help_in(self.language),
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

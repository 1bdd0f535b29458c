//! Says the main thing of a message in one line.

use rust_decimal::Decimal;

use super::news::{FolderState, News};
use crate::accounts::Totals;
use crate::market::Month;
use crate::notice::{Language, Notice, Phrase, Place, Value};
use crate::report::card::Card;
use crate::report::index::IndexMonth;
use crate::report::labels::pair_name;
use crate::support::text::join;
use crate::table::Names;

pub(super) struct SubjectWriter<'a> {
    pub(super) names: &'a Names,
    pub(super) language: Language,
}

impl SubjectWriter<'_> {
    pub(super) fn main_thing(&self, news: &News, folder: &FolderState) -> String {
        let language = self.language;

        if let Some(first) = news.notices.first() {
            return self.of_notice(self.heading(first, news.notices.len()), first);
        }
        if let Some((&latest, content)) = news.months.last_key_value() {
            return self.of_month(latest, content, news.months.len() - 1, folder);
        }
        if let Some(unsent) = news.earlier_notices.first() {
            let heading = Phrase::new("mail-late").with("day", unsent.day);
            return self.of_notice(heading, &unsent.notice);
        }

        // A heartbeat must not make a job that fails every night look quiet.
        if let Some(failure) = folder.open().find(|notice| notice.is_failure()) {
            return self.of_notice(Phrase::new("mail-job-still-fails"), failure);
        }
        Phrase::new("mail-heartbeat-subject")
            .with("verdict", folder.verdict(language))
            .text(language)
    }

    fn heading(&self, first: &Notice, notices: usize) -> Phrase {
        if first.is_failure() {
            Phrase::new("mail-job-failed")
        } else if notices > 1 {
            Phrase::new("mail-several-notices").with("notices", notices as u64)
        } else {
            Phrase::new("needs-attention")
        }
    }

    fn of_notice(&self, heading: Phrase, notice: &Notice) -> String {
        let language = self.language;
        let card = Card::new(notice, self.names, language);
        let about = about(notice, &card, self.names, language);

        // A failure's cause is in English, and its translation only adds that it has failed.
        let message = if notice.is_failure() {
            notice.message()
        } else {
            card.message
        };

        // The message comes last, since a long subject is cut.
        let first_line = message.lines().next().unwrap_or_default().to_owned();
        let details = with_commas([about, card.amount, first_line]);

        let colon = language.phrase("colon");
        format!("{}{colon} {details}", heading.text(language))
    }

    fn of_month(
        &self,
        month: Month,
        content: &IndexMonth,
        earlier_months: usize,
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
            .with("month", capitalised(&self.language.month(month)))
            .with("receive", totals.we_receive)
            .with("pay", totals.we_pay)
            .text(self.language);

        if earlier_months == 0 {
            return headline;
        }
        Phrase::new("mail-and-earlier-months")
            .with("latest", headline)
            .with("months", earlier_months as u64)
            .text(self.language)
    }
}

/// Names the month, the parties and the file that a notice is about, as far as it has them.
pub(super) fn about(notice: &Notice, card: &Card, names: &Names, language: Language) -> String {
    let names_counterparty = matches!(notice.place, Some(Place::Counterparty(_)));

    let pair = match notice.subject() {
        Some(parties) if parties.supplier.is_some() && !names_counterparty => {
            pair_name(&parties.key(), names, language)
        }
        _ => String::new(),
    };
    with_commas([card.month.clone(), pair, card.place.clone()])
}

/// Joins the parts that are not empty.
pub(super) fn with_commas(parts: impl IntoIterator<Item = String>) -> String {
    join(parts.into_iter().filter(|part| !part.is_empty()), ", ")
}

fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    let first = characters.next().into_iter().flat_map(char::to_uppercase);
    first.chain(characters).collect()
}

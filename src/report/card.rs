//! Notices as a page shows them.

use rust_decimal::Decimal;
use serde::Serialize;

use super::labels::{LONGEST_NAME, clipped};
use crate::market::calendar::day_of;
use crate::notice::{Acceptance, Language, Notice, Phrase, Place, Value};
use crate::support::text::file_name;
use crate::table::Names;

// These are the most characters that a card shows of each of its texts.
const LONGEST_PLACE: usize = 200;
const LONGEST_MESSAGE: usize = 600;
const LONGEST_REASON: usize = 1000;

/// The first few of some notices.
#[derive(Serialize)]
pub(crate) struct Cards {
    shown: Vec<Card>,
    /// How many more notices there are.
    left_out: usize,
}

impl Cards {
    pub(crate) fn new<'a>(
        notices: impl Iterator<Item = &'a Notice>,
        most: usize,
        names: &Names,
        language: Language,
    ) -> Self {
        let mut shown = Vec::new();
        let mut left_out = 0;
        for notice in notices {
            if shown.len() < most {
                shown.push(Card::new(notice, names, language));
            } else {
                left_out += 1;
            }
        }
        Self { shown, left_out }
    }
}

/// What some notices come to, in a few words.
#[derive(Serialize)]
pub(crate) struct Verdict {
    /// This is a class in the style sheet.
    class: &'static str,
    pub(crate) text: &'static str,
    /// How many of the notices need attention.
    pub(crate) open: usize,
}

impl Verdict {
    /// That nothing needs attention is only said when nothing was left unseen either.
    pub(crate) fn of<'a>(
        notices: impl IntoIterator<Item = &'a Notice, IntoIter: Clone>,
        language: Language,
    ) -> Self {
        let notices = notices.into_iter();
        let open = notices
            .clone()
            .filter(|notice| notice.needs_attention())
            .count();

        let (class, text) = if open > 0 {
            ("needs-attention", language.phrase("needs-attention"))
        } else if notices.clone().any(Notice::is_about_missing_file) {
            ("in-doubt", language.phrase("file-missing"))
        } else if notices.clone().any(Notice::is_about_uncompared_books) {
            ("in-doubt", language.phrase("not-compared"))
        } else {
            ("in-order", language.phrase("nothing-open"))
        };
        Self { class, text, open }
    }
}

/// One notice. A text that does not apply to it is empty.
#[derive(Serialize)]
pub(crate) struct Card {
    id: String,
    kind: &'static str,
    pub(crate) month: String,
    pub(crate) place: String,
    pub(crate) message: String,
    pub(crate) amount: String,
    /// When and why it was accepted.
    accepted: String,
}

impl Card {
    pub(crate) fn new(notice: &Notice, names: &Names, language: Language) -> Self {
        let mut card = Self {
            id: notice.id(),
            kind: notice.kind(),
            month: String::new(),
            place: String::new(),
            message: clipped(&notice.text(language), LONGEST_MESSAGE),
            amount: String::new(),
            accepted: String::new(),
        };
        if let Some(month) = notice.month {
            card.month = language.month(month);
        }
        if let Some(place) = &notice.place {
            card.place = clipped(&place_text(place, names, language), LONGEST_PLACE);
        }
        if let Some(amount) = notice.amount {
            card.amount = signed_amount(amount, language);
        }
        if let Some(acceptance) = &notice.accepted {
            card.accepted = acceptance_text(acceptance, language);
        }
        card
    }
}

/// Shows a counterparty by its name, and a file without its folder.
fn place_text(place: &Place, names: &Names, language: Language) -> String {
    match place {
        Place::Counterparty(party) => names.of(&party.to_string()).into(),
        Place::File { path, sheet, spot } => {
            let without_folder = Place::File {
                path: file_name(path).into(),
                sheet: sheet.clone(),
                spot: *spot,
            };
            without_folder.text(language)
        }
    }
}

fn signed_amount(amount: Decimal, language: Language) -> String {
    let plus = if amount > Decimal::ZERO { "+" } else { "" };
    format!("{plus}{}", amount.text(language))
}

fn acceptance_text(acceptance: &Acceptance, language: Language) -> String {
    let phrase = match &acceptance.by {
        Some(name) => Phrase::new("accepted-on-by").with("name", clipped(name, LONGEST_NAME)),
        None => Phrase::new("accepted-on"),
    };
    phrase
        .with("day", day_of(acceptance.recorded))
        .with("reason", clipped(&acceptance.reason, LONGEST_REASON))
        .text(language)
}

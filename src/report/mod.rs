//! What people read: pages that need no network, the workbook and dispute sheets.
//!
//! Start at `review.rs`, which holds what they show. Their words are in `notice/phrases.toml`.

mod charts;
#[cfg(feature = "xlsx")]
pub(crate) mod dispute;
pub(crate) mod index;
mod month;
pub(crate) mod notices;
pub(crate) mod review;
mod tables;
mod volumes;
#[cfg(feature = "xlsx")]
pub(crate) mod workbook;

use minijinja::value::Serde;
use minijinja::{Environment, UndefinedBehavior, context};
use rust_decimal::Decimal;
use serde::Serialize;

use crate::market::calendar::day_of;
use crate::market::{EnterpriseNumber, SeriesKey};
use crate::notice::{Acceptance, Language, Notice, Phrase, Place, Value};
use crate::support::error::{Error, Result};
use crate::support::text::{file_name, printable, shorten};
use crate::table::Names;
pub(crate) use month::{Section, page};

/// Text from outside, cut to a length that a page can bear.
fn clipped(text: &str, most: usize) -> String {
    shorten(text, most)
        .lines()
        .map(printable)
        .collect::<Vec<_>>()
        .join("\n")
}

/// Every value passes the template's HTML escaping; none is marked safe. `t` has the phrases.
fn render(template: &str, content: &impl Serialize, language: Language) -> Result<String> {
    let mut templates = Environment::new();
    templates.set_undefined_behavior(UndefinedBehavior::Strict);
    let values = context!(page => Serde(content), t => Serde(language.phrases()), language => language.name(), version => env!("CARGO_PKG_VERSION"));
    templates
        .add_template("style.css", include_str!("style.css"))
        .and_then(|()| templates.add_template("parts.html", include_str!("parts.html")))
        .and_then(|()| templates.render_named_str("page.html", template, values))
        .map_err(|cause| Error::input(format!("cannot lay out the page: {cause}")))
}

/// A notice on a page.
#[derive(Serialize)]
struct Card {
    id: String,
    kind: &'static str,
    place: String,
    message: String,
    amount: String,
    /// When and why it was accepted.
    accepted: String,
}

impl Card {
    fn new(notice: &Notice, names: &Names, language: Language) -> Self {
        let place = match &notice.place {
            Some(Place::Counterparty(party)) => names.of(&party.to_string()).into(),
            Some(Place::File { path, sheet, spot }) => Place::File {
                path: file_name(path).into(),
                sheet: sheet.clone(),
                spot: *spot,
            }
            .text(language),
            None => String::new(),
        };
        let signed = |amount: Decimal| {
            format!(
                "{}{}",
                if amount > Decimal::ZERO { "+" } else { "" },
                amount.text(language)
            )
        };
        let accepted = |it: &Acceptance| {
            Phrase::new("accepted-on")
                .with("day", day_of(it.recorded))
                .with("reason", clipped(&it.reason, 1000))
                .text(language)
        };
        Self {
            id: notice.id(),
            kind: notice.kind(),
            place: clipped(&place, 200),
            message: clipped(&notice.message.text(language), 600),
            amount: notice.amount.map(signed).unwrap_or_default(),
            accepted: notice.accepted.as_ref().map(accepted).unwrap_or_default(),
        }
    }
}

/// A party's display name, or else its number with its role.
fn party_name(
    role: &'static str,
    number: EnterpriseNumber,
    names: &Names,
    language: Language,
) -> String {
    names.in_role(language.phrase(role), number)
}

/// "Supplier and FSP".
fn pair_name(key: &SeriesKey, names: &Names, language: Language) -> String {
    let supplier = key
        .supplier
        .map(|supplier| party_name("supplier", supplier, names, language))
        .unwrap_or_default();
    let other = key
        .fsp
        .map_or(language.phrase("its-customers").into(), |fsp| {
            party_name("fsp", fsp, names, language)
        });
    Phrase::new("pair")
        .with("one", supplier)
        .with("other", other)
        .text(language)
}

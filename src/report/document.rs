//! The printable page of an invoice or a credit note, in its buyer's language.

use serde::Serialize;

use super::template::render;
use crate::billing::{Document, DocumentLine, Party};
use crate::notice::Language;
use crate::support::error::Result;
use crate::support::text::printable;

/// What the page of a document says.
#[derive(Serialize)]
pub(crate) struct Page<'a> {
    is_credit_note: bool,
    number: String,
    date: String,
    due_date: String,
    first_day: String,
    last_day: String,
    buyer_reference: &'a str,
    corrects: Vec<String>,
    seller: Address<'a>,
    buyer: Address<'a>,
    note: String,
    lines: Vec<Line>,
    net: String,
    vat_percent: String,
    vat: String,
    total: String,
    iban: Option<String>,
    communication: String,
    attachment: String,
}

#[derive(Serialize)]
struct Address<'a> {
    name: &'a str,
    street: &'a str,
    postcode: &'a str,
    city: &'a str,
    country: &'a str,
    enterprise_number: String,
    vat_number: &'a str,
}

#[derive(Serialize)]
struct Line {
    name: String,
    quantity: String,
    is_energy: bool,
    price: String,
    amount: String,
}

/// Returns the page's HTML.
pub(crate) fn page(document: &Document) -> Result<String> {
    let language = document.language;
    render(
        include_str!("document.html"),
        &content(document, language),
        language,
    )
}

/// Returns what a document says, with its numbers and dates as they are written in `language`.
pub(crate) fn content(document: &Document, language: Language) -> Page<'_> {
    let facts = &document.facts;

    let mut corrects = Vec::new();
    for invoice in &document.corrects {
        let number = printable(&invoice.number);
        corrects.push(match invoice.date {
            Some(date) => format!("{number} ({})", language.day(date)),
            None => number.into(),
        });
    }

    let lines = document.lines.iter();
    Page {
        is_credit_note: document.is_credit_note(),
        number: facts.number.to_string(),
        date: language.day(facts.date),
        due_date: language.day(document.due_date),
        first_day: language.day(facts.month.first_day()),
        last_day: language.day(facts.month.last_day()),
        buyer_reference: &document.buyer_reference,
        corrects,
        seller: Address::of(&document.seller),
        buyer: Address::of(&document.buyer),
        note: document.note(),
        lines: lines.map(|line| Line::of(line, language)).collect(),
        net: language.euros(facts.net()),
        vat_percent: language.exact(facts.vat_percent.into()),
        vat: language.euros(facts.vat),
        total: language.euros(facts.total()),
        iban: document.seller.iban.map(|iban| iban.to_string()),
        communication: facts.number.structured_communication(),
        attachment: document.attachment_name(),
    }
}

impl<'a> Address<'a> {
    fn of(party: &'a Party) -> Self {
        Self {
            name: &party.name,
            street: &party.street,
            postcode: &party.postcode,
            city: &party.city,
            country: &party.country,
            enterprise_number: party.number.to_string(),
            vat_number: &party.vat_number,
        }
    }
}

impl Line {
    fn of(line: &DocumentLine, language: Language) -> Self {
        Self {
            name: printable(&line.name).into(),
            quantity: language.exact(line.quantity),
            is_energy: line.is_energy,
            price: language.exact(line.price),
            amount: language.euros(line.amount),
        }
    }
}

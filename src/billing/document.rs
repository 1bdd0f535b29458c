//! Everything that a document says. Its XML and its page both show this, and calculate nothing.

use chrono::{Days, NaiveDate};
use rust_decimal::Decimal;

use super::details::{Party, Terms};
use super::draft::{CorrectedInvoice, Draft};
use crate::invoices::{BilledLine, DocumentType, IssuedDocument};
use crate::market::fixed_point::divide_rounded;
use crate::market::money::{CENT_SCALE, Exact};
use crate::market::{DeliveryDirection, DocumentNumber, Energy};
use crate::notice::{Language, Phrase, Value};
use crate::settle::pricing::too_many_digits;
use crate::support::error::Result;

/// No quantity that a file can hold needs a price with more decimals than this.
const MOST_PRICE_DECIMALS: u32 = 18;

/// A draft with its seller and its buyer.
pub(super) struct Addressed {
    pub(super) draft: Draft,
    pub(super) seller: Party,
    pub(super) buyer: Party,
    pub(super) language: Language,
}

/// An invoice or a credit note, ready to be written.
pub(crate) struct Document {
    /// This is what the ledger records.
    pub(crate) facts: IssuedDocument,
    pub(crate) seller: Party,
    pub(crate) buyer: Party,
    pub(crate) language: Language,
    pub(crate) due_date: NaiveDate,
    pub(crate) buyer_reference: String,
    pub(crate) corrects: Vec<CorrectedInvoice>,
    pub(crate) lines: Vec<DocumentLine>,
    /// The quarter-hours, as CSV.
    pub(super) attachment: Vec<u8>,
}

/// A line as the document states it: its quantity times its price rounds to its amount.
pub(crate) struct DocumentLine {
    pub(crate) name: String,
    /// A price may not be negative, so the quantity has the sign of the amount.
    pub(crate) quantity: Exact,
    /// Whether the quantity is in MWh. A line without energy has one piece.
    pub(crate) is_energy: bool,
    pub(crate) price: Exact,
    /// The amount is positive if it adds to the document's total.
    pub(crate) amount: Decimal,
    /// What the line adds to the energy invoiced, as up minus down.
    pub(super) net_energy: Option<Energy>,
}

impl Document {
    pub(super) fn new(
        addressed: Addressed,
        number: DocumentNumber,
        date: NaiveDate,
        terms: &Terms,
    ) -> Result<Self> {
        let Addressed {
            draft,
            seller,
            buyer,
            language,
        } = addressed;

        let amount: Decimal = draft.lines.iter().map(|line| line.amount).sum();
        let vat_percent = draft.corrected_vat_percent.unwrap_or(terms.vat_percent);
        let corrected = draft.corrects.iter();
        let facts = IssuedDocument {
            number,
            document_type: draft.document_type,
            date,
            month: draft.month,
            parties: draft.parties,
            seller: seller.number,
            buyer: buyer.number,
            lines: draft.lines,
            vat_percent,
            vat: vat_on(amount.abs(), vat_percent).ok_or_else(too_many_digits)?,
            corrects: corrected.map(|invoice| invoice.number.clone()).collect(),
            given_before: draft.given_before,
        };

        let mut lines = Vec::new();
        for line in &facts.lines {
            let stated = DocumentLine::new(line, &facts, language);
            lines.push(stated.ok_or_else(too_many_digits)?);
        }

        let due_date = date.checked_add_days(Days::new(terms.due_days.into()));
        let buyer_reference = match &buyer.buyer_reference {
            Some(reference) => reference.clone(),
            None => format!("ToE {}", facts.month),
        };
        Ok(Self {
            due_date: due_date.unwrap_or(date),
            buyer_reference,
            corrects: draft.corrects,
            attachment: draft.attachment,
            facts,
            seller,
            buyer,
            language,
            lines,
        })
    }

    pub(crate) fn is_credit_note(&self) -> bool {
        self.facts.document_type == DocumentType::CreditNote
    }

    pub(crate) fn attachment_name(&self) -> String {
        format!("{}-quarter-hours.csv", self.facts.number)
    }

    /// Returns the sentences that say what the document is for, and how to read it.
    pub(crate) fn note(&self) -> String {
        let language = self.language;
        let subject =
            Phrase::new("document-subject").with("month", language.month(self.facts.month));

        let mut sentences = vec![subject.text(language)];
        if self.facts.lines.iter().any(|line| line.is_deduction) {
            let explanation = if self.is_credit_note() {
                language.phrase("document-credits")
            } else {
                language.phrase("document-deducts")
            };
            sentences.push(explanation.into());
        }
        if self.lines.iter().any(|line| line.amount < Decimal::ZERO) {
            sentences.push(language.phrase("document-signs").into());
        }
        sentences.join(" ")
    }
}

impl DocumentLine {
    /// Returns `None` if a number has too many digits.
    fn new(line: &BilledLine, document: &IssuedDocument, language: Language) -> Option<Self> {
        // A document's total is positive, whichever way the money goes.
        let amount = if document.amount() < Decimal::ZERO {
            Decimal::ZERO - line.amount
        } else {
            line.amount
        };

        let energy = line.energy.filter(|&energy| energy != Energy::ZERO);
        let mut quantity = match energy {
            Some(energy) => Exact::mwh(energy.abs()).trimmed(),
            None => Exact::from(Decimal::ONE),
        };
        let price = mean_price(amount.abs(), quantity)?;
        if amount < Decimal::ZERO {
            quantity.units = -quantity.units;
        }

        Some(Self {
            name: name_of(line, language),
            quantity,
            is_energy: energy.is_some(),
            price,
            amount,
            net_energy: line.energy,
        })
    }
}

fn name_of(line: &BilledLine, language: Language) -> String {
    let Some(item) = &line.item else {
        return language.phrase("line-other-invoices").into();
    };

    let phrase = match item.direction {
        DeliveryDirection::Up => Phrase::new("line-up"),
        DeliveryDirection::Down => Phrase::new("line-down"),
    };
    let name = phrase.with("contract", item.contract.clone());
    if line.is_deduction {
        Phrase::new("line-before").with("line", name).text(language)
    } else {
        name.text(language)
    }
}

/// Returns the price with the fewest decimals at which a positive quantity comes to the amount.
fn mean_price(amount: Decimal, quantity: Exact) -> Option<Exact> {
    for scale in CENT_SCALE..=MOST_PRICE_DECIMALS {
        let dividend = Exact::from(amount).units_at(scale + quantity.scale)?;
        let price = Exact {
            units: divide_rounded(dividend, quantity.units),
            scale,
        };
        if quantity.times(price)?.euros()? == amount {
            return Some(price);
        }
    }
    None
}

/// VAT is rounded once, on the whole net amount.
fn vat_on(net: Decimal, percent: Decimal) -> Option<Decimal> {
    let hundredfold = Exact::from(net).times(percent.into())?;
    let vat = Exact {
        units: hundredfold.units,
        scale: hundredfold.scale + 2,
    };
    vat.euros()
}

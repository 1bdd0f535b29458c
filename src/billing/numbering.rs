//! The numbers and the date of new documents.

use chrono::{Datelike, NaiveDate};

use super::inputs::BillingInputs;
use crate::market::DocumentNumber;
use crate::market::calendar::today;
use crate::notice::{Message, Name, Notice, Step};
use crate::support::error::{Error, Result};

/// No later document can have an earlier date, so a mistyped year would stop all billing.
const MOST_DAYS_AHEAD: i64 = 360;

/// Gives the numbers that follow those of the year's earlier documents.
pub(super) struct Numbering<'a> {
    prefix: &'a str,
    year: i32,
    last_sequence: u32,
}

impl<'a> Numbering<'a> {
    /// Fails if no document may have this date.
    pub(super) fn new(
        inputs: &BillingInputs<'_>,
        prefix: &'a str,
        date: NaiveDate,
        notices: &mut Vec<Notice>,
    ) -> Result<Self> {
        refuse_date(inputs, date)?;

        // A new prefix starts no new count, since the structured communications have no prefix.
        let year = date.year();
        let issued = inputs.ledger.issued().map(|document| &document.number);
        let of_year = issued.filter(|number| number.year == year);
        let mut last_sequence = of_year.map(|number| number.sequence).max().unwrap_or(0);

        let mut taken = numbers_given_elsewhere(inputs);
        taken.retain(|number| number.prefix == prefix && number.year == year);
        if let Some(highest) = taken.into_iter().max()
            && highest.sequence > last_sequence
        {
            last_sequence = highest.sequence;
            let number = Name(highest.to_string());
            notices.push(Notice::new(Message::NumberingContinued { number }).in_step(Step::Bill));
        }

        Ok(Self {
            prefix,
            year,
            last_sequence,
        })
    }

    pub(super) fn next_number(&mut self) -> Result<DocumentNumber> {
        self.last_sequence += 1;
        DocumentNumber::new(self.prefix, self.year, self.last_sequence).ok_or_else(|| {
            Error::input(format!("no number is left in {}", self.year))
                .help("look for an invoice given whose number is too high, or change the `prefix`")
        })
    }
}

fn refuse_date(inputs: &BillingInputs<'_>, date: NaiveDate) -> Result<()> {
    let issued = inputs.ledger.issued();
    if let Some(last) = issued.max_by_key(|document| document.date)
        && date < last.date
    {
        let message = format!(
            "nothing is issued: {date} lies before {}, the date of {}",
            last.date, last.number
        );
        return Err(Error::input(message).help("give --today with that date or a later one"));
    }

    if (date - today()).num_days() > MOST_DAYS_AHEAD {
        let message = format!("nothing is issued: {date} lies about a year ahead, or more");
        return Err(Error::input(message).help("check --today"));
    }
    Ok(())
}

/// Returns the numbers of the form that flextoe gives which our invoices given have already.
fn numbers_given_elsewhere(inputs: &BillingInputs<'_>) -> Vec<DocumentNumber> {
    let side = &inputs.ownership.side;

    let mut numbers = Vec::new();
    for in_use in inputs.numbers_in_use {
        if side.is_us(in_use.seller) {
            numbers.push(in_use.number.clone());
        }
    }

    // A row names no seller. It is taken for an invoice of the party that it gives money to.
    for claim in inputs.claims {
        let parties = claim.key.series.parties();
        let (seller, buyer) = if claim.amount.is_sign_positive() {
            (parties.supplier, parties.fsp)
        } else {
            (parties.fsp, parties.supplier)
        };
        let is_ours = match (seller, buyer) {
            (Some(seller), _) => side.is_us(seller),
            (None, buyer) => !buyer.is_some_and(|buyer| side.is_us(buyer)),
        };

        if is_ours
            && claim.source.seller.is_none()
            && let Some(number) = &claim.source.number
        {
            numbers.extend(DocumentNumber::parse(number));
        }
    }
    numbers
}

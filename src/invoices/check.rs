//! The result of checking invoices, and the notices that sum it up.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::line::CheckedLine;
use crate::market::digested_key::DigestedKey;
use crate::market::{Month, Parties};
use crate::notice::{Message, Notice};
use crate::support::hash::Fingerprint;

/// The statement's lines of one or more months, each with what was invoiced for it.
#[derive(Default)]
pub(crate) struct InvoiceCheck {
    pub(crate) lines: Vec<CheckedLine>,
    pub(crate) notices: Vec<Notice>,
    /// How many of the invoices' rows belong to the ToE files.
    pub(crate) matched_claims: usize,
}

impl InvoiceCheck {
    /// Returns a notice for each month and two parties whose invoices are off.
    ///
    /// The parties stay apart so that opposite differences never cancel.
    pub(crate) fn by_counterparty(&self, tolerance: Decimal) -> Vec<Notice> {
        let mut off_lines: BTreeMap<(Month, Parties), Vec<&CheckedLine>> = BTreeMap::new();
        for checked in &self.lines {
            if checked.difference.is_none() || !checked.is_off(tolerance) {
                continue;
            }
            let view = checked.line.view;
            let lines = off_lines.entry((view.month, checked.parties)).or_default();

            // Files of several types show the same energy, so only the first type counts.
            let first_type = lines.first().map(|first| first.line.view.file_type);
            if first_type.is_none_or(|file_type| file_type == view.file_type) {
                lines.push(checked);
            }
        }

        let mut notices = Vec::new();
        for ((month, parties), lines) in off_lines {
            notices.push(difference_notice(parties, &lines).in_month(month));
        }
        notices
    }
}

fn difference_notice(parties: Parties, lines: &[&CheckedLine]) -> Notice {
    let invoiced: Decimal = lines.iter().filter_map(|checked| checked.invoiced).sum();
    let calculated: Decimal = lines.iter().filter_map(|checked| checked.line.amount).sum();
    let message = Message::InvoiceDiffers {
        invoiced,
        calculated,
    };

    Notice {
        amount: Some(invoiced - calculated),
        parties: Some(parties),
        evidence: evidence(lines),
        ..Notice::new(message)
    }
}

/// Returns the digest that decides whether a user's acceptance of the difference still holds.
///
/// That digest is stored, so its input must never change. The input is a JSON list that has the
/// key and the difference of each line, such as `[[{"supplier":"0999000129",…},"30.00"]]`.
fn evidence(lines: &[&CheckedLine]) -> String {
    let mut input = Vec::new();
    for checked in lines {
        input.push((DigestedKey::from(&checked.line.key), checked.difference));
    }
    Fingerprint::default().add(&input).text()
}

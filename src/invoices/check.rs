//! The result of checking invoices, and the notices that sum it up.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::line::CheckedLine;
use crate::market::digested_key::DigestedKey;
use crate::market::{Parties, Regime};
use crate::notice::{Message, Notice};
use crate::support::hash::Fingerprint;

/// The statement's lines of one or more months, each with what was invoiced for it.
#[derive(Default)]
pub(crate) struct InvoiceCheck {
    pub(crate) lines: Vec<CheckedLine>,
    /// Where only some accounts are compared per regime, these are their lines with the regimes
    /// added up. That is how an acceptance in a ledger of format 1 knows them.
    pub(super) unsplit_lines: Vec<CheckedLine>,
    pub(crate) notices: Vec<Notice>,
    /// How many of the invoices' rows belong to the ToE files.
    pub(crate) matched_claims: usize,
}

/// These methods are for a check of one month, in files that never show the same energy twice.
impl InvoiceCheck {
    /// Returns a notice for each two parties whose invoices are off, and for each regime that
    /// their invoices state. They stay apart so that opposite differences never cancel.
    pub(crate) fn differences(&self, tolerance: Decimal) -> Vec<Notice> {
        let unsplit = off_lines_by_parties(&self.unsplit_lines, tolerance);

        let mut notices = Vec::new();
        for (parties, lines) in off_lines_by_parties(&self.lines, tolerance) {
            let in_all_regimes = difference_notice(unsplit.get(&parties).unwrap_or(&lines));

            let mut by_regime: BTreeMap<&Option<Regime>, Vec<&CheckedLine>> = BTreeMap::new();
            for checked in lines {
                by_regime
                    .entry(&checked.stated_regime)
                    .or_default()
                    .push(checked);
            }
            for (regime, lines) in by_regime {
                let notice = difference_notice(&lines).between(parties);
                notices.push(notice.part_of(&in_all_regimes, regime.clone()));
            }
        }
        notices
    }

    /// Returns a notice for each two parties that are invoiced, but have no amount.
    pub(crate) fn unpriced(&self) -> Vec<Notice> {
        let mut by_parties: BTreeMap<Parties, Decimal> = BTreeMap::new();
        for checked in self.lines.iter().filter(|checked| checked.is_unpriced) {
            *by_parties.entry(checked.parties).or_default() += checked.invoiced.unwrap_or_default();
        }

        let mut notices = Vec::new();
        for (parties, invoiced) in by_parties {
            if !invoiced.is_zero() {
                let notice = Notice::new(Message::InvoiceUnpriced { invoiced });
                notices.push(notice.between(parties).with_amount(invoiced));
            }
        }
        notices
    }

    /// Returns what was invoiced between each supplier and FSP.
    ///
    /// An invoice for several accounts together is divided over them only if it is right.
    pub(crate) fn invoiced_by_parties(&self, tolerance: Decimal) -> BTreeMap<Parties, Decimal> {
        let mut by_parties: BTreeMap<Parties, Decimal> = BTreeMap::new();
        for checked in &self.lines {
            let Some(invoiced) = checked.invoiced else {
                continue;
            };
            if checked.parties.are_both_named() {
                *by_parties.entry(checked.parties).or_default() += invoiced;
            } else if !checked.is_off(tolerance) {
                for (&parties, &amount) in &checked.amounts_by_parties {
                    *by_parties.entry(parties).or_default() += amount;
                }
            }
        }

        by_parties.retain(|parties, _| parties.are_both_named());
        by_parties
    }
}

fn off_lines_by_parties(
    lines: &[CheckedLine],
    tolerance: Decimal,
) -> BTreeMap<Parties, Vec<&CheckedLine>> {
    let mut by_parties: BTreeMap<Parties, Vec<&CheckedLine>> = BTreeMap::new();
    for checked in lines {
        if checked.difference.is_some() && checked.is_off(tolerance) {
            by_parties.entry(checked.parties).or_default().push(checked);
        }
    }
    by_parties
}

fn difference_notice(lines: &[&CheckedLine]) -> Notice {
    let invoiced: Decimal = lines.iter().filter_map(|checked| checked.invoiced).sum();
    let calculated: Decimal = lines.iter().filter_map(|checked| checked.line.amount).sum();
    let message = Message::InvoiceDiffers {
        invoiced,
        calculated,
    };

    Notice {
        amount: Some(invoiced - calculated),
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

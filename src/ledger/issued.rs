//! Recording the documents that flextoe issues, and reading them back.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::entry::{Entry, IssuedEntry};
use super::file::Ledger;
use crate::invoices::IssuedDocument;
use crate::market::{Month, Parties};

/// What the documents of one account come to.
#[derive(Default)]
pub(crate) struct IssuedTotal {
    /// The amount has the statement's sign.
    pub(crate) amount: Decimal,
    /// What the account had in the invoices given, when a run was last given any.
    pub(crate) last_given: Decimal,
}

/// The accounts that have documents, by their month and their parties.
pub(crate) type IssuedTotals = BTreeMap<Month, BTreeMap<Parties, IssuedTotal>>;

impl Ledger {
    /// Records a document. It is issued once the ledger is saved.
    pub(crate) fn record_issued(&mut self, entry: IssuedEntry) {
        self.entries.push(Entry::Issued(entry));
    }

    /// Returns the entry of every document, in the order in which they were recorded.
    pub(super) fn issued_entries(&self) -> impl Iterator<Item = &IssuedEntry> {
        self.entries.all().iter().filter_map(Entry::as_issued)
    }

    /// Returns every document, in the order in which they were recorded.
    pub(crate) fn issued(&self) -> impl Iterator<Item = &IssuedDocument> {
        self.issued_entries().map(|entry| &entry.document)
    }

    /// Returns the documents of one month, the oldest first.
    pub(crate) fn issued_in(&self, month: Month) -> impl Iterator<Item = &IssuedDocument> {
        let entries = self.entries.of_month(month);
        entries.filter_map(|(_, entry)| Some(&entry.as_issued()?.document))
    }

    pub(crate) fn issued_totals(&self) -> IssuedTotals {
        let mut totals = IssuedTotals::new();
        for document in self.issued() {
            let of_month = totals.entry(document.month).or_default();
            let total = of_month.entry(document.parties).or_default();
            total.amount += document.amount();
        }

        for (&month, of_month) in &mut totals {
            for recorded in self.account_versions(month) {
                let account = &recorded.version.account;
                if let Some(total) = of_month.get_mut(&account.parties) {
                    total.last_given = account.given;
                }
            }
        }
        totals
    }
}

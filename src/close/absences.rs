//! The notices about what is absent. They may be about months without a folder, so it is
//! `last-run.json` that keeps them.

use super::inputs::Inputs;
use crate::accounts::{Holdings, KeptAccounts, Ownership};
use crate::ledger::{Ledger, scope_of};
use crate::market::{Filter, Month};
use crate::notice::{Message, Notice};
use crate::support::error::Result;

/// What a run goes by to say what is absent.
pub(super) struct Absences<'a> {
    pub(super) holdings: &'a Holdings<'a>,
    pub(super) ownership: &'a Ownership,
    pub(super) inputs: &'a Inputs,
    pub(super) filter: &'a Filter,
    /// The files of earlier months may have been cleared away.
    pub(super) since: Option<Month>,
}

impl Absences<'_> {
    /// Returns what this run finds to be absent.
    pub(super) fn find(&self, ledger: &Ledger) -> Result<Vec<Notice>> {
        let mut kept = KeptAccounts::new();
        for month in ledger.all_months() {
            if self.since.is_some_and(|since| month < since) {
                kept.insert(month, ledger.accounts(month));
            }
        }

        let mut notices = self.holdings.overdue_files();
        notices.extend(
            self.holdings
                .invoices_without_file(&self.inputs.claims, &kept),
        );
        if let Some(books) = &self.inputs.books {
            let counted = &self.ownership.counted;
            notices.extend(self.holdings.books_without_file(books, counted, &kept)?);
        }

        let scope = scope_of(self.filter);
        for notice in &mut notices {
            notice.scope.clone_from(&scope);
        }
        Ok(notices)
    }

    /// Adds to the ledger what is invoiced on the accounts whose files were cleared away.
    pub(super) fn record_invoiced(&self, ledger: &mut Ledger) {
        let Some(since) = self.since else {
            return;
        };
        if self.filter.splits_accounts() {
            return;
        }

        let sums = self.holdings.invoiced_without_file(&self.inputs.claims);
        for ((month, parties), invoiced) in sums {
            if month < since {
                ledger.record_invoiced(month, parties, invoiced);
            }
        }
    }

    /// Returns the notices of the last run that this one has not looked at again.
    pub(super) fn carry_over(&self, found: &mut [Notice], last_run: &[Notice]) -> Vec<Notice> {
        let mut still_holding = Vec::new();
        for earlier in last_run.iter().filter(|notice| notice.is_absence()) {
            let is_same = |notice: &&mut Notice| {
                notice.kind() == earlier.kind()
                    && notice.month == earlier.month
                    && notice.parties == earlier.parties
                    && notice.regime == earlier.regime
            };
            match found.iter_mut().find(is_same) {
                // It was found under another filter too, so part of it may lie outside this one.
                Some(found_again) if found_again.scope != earlier.scope => {
                    found_again.scope.clear()
                }
                Some(_) => {}
                None if self.still_holds(earlier) => still_holding.push(earlier.clone()),
                None => {}
            }
        }
        still_holding
    }

    fn still_holds(&self, earlier: &Notice) -> bool {
        let Some(month) = earlier.month else {
            return false;
        };
        if !self.filter.keeps_month(month) {
            return true;
        }

        let is_table_given = match earlier.message {
            Message::InvoiceWithoutFile { .. } => self.inputs.invoices.is_some(),
            Message::BooksWithoutFile { .. } => self.inputs.books.is_some(),
            _ => return false,
        };
        let is_covered =
            self.filter.keeps_all_of(earlier.parties) || earlier.scope == scope_of(self.filter);
        !(is_table_given && is_covered)
    }
}

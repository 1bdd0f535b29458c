//! Holding the documents that flextoe has issued against their accounts.
//!
//! They say nothing about the month's other accounts. Only the invoices given make those differ.

use std::collections::BTreeMap;

use crate::accounts::{INVOICE_TOLERANCE, MonthResult, SkipReason, StepOutcome};
use crate::invoices::{InvoiceCheck, WholeAccount};
use crate::ledger::IssuedTotal;
use crate::market::{Filter, Parties};
use crate::support::error::Result;

/// The accounts of one month that have documents.
#[derive(Clone, Copy)]
pub(super) struct IssuedStep<'a> {
    pub(super) accounts: &'a BTreeMap<Parties, IssuedTotal>,
    pub(super) filter: &'a Filter,
}

impl IssuedStep<'_> {
    /// Checks a month in a run that was given no invoices.
    pub(super) fn check_alone(self, result: &mut MonthResult) -> Result<StepOutcome> {
        self.check_without_given(result)?;
        Ok(StepOutcome::Skipped(SkipReason::OnlyIssued))
    }

    /// Checks a month for which no invoice was given.
    pub(super) fn check_without_given(self, result: &mut MonthResult) -> Result<()> {
        let mut check = InvoiceCheck::default();
        self.add_to(&mut check, result)?;

        // An account that is credited to zero is like one that was never invoiced.
        check
            .lines
            .retain(|checked| checked.invoiced.is_some_and(|sum| !sum.is_zero()));
        if !check.lines.is_empty() {
            add_check(check, result);
        }
        Ok(())
    }

    /// Adds the documents to a check. `result` must have what the invoices given come to.
    pub(super) fn add_to(self, check: &mut InvoiceCheck, result: &mut MonthResult) -> Result<()> {
        for (&parties, total) in self.accounts {
            let Some(account) = self.whole_account(parties, total, result) else {
                // Without its documents, the account would seem to lack an invoice.
                check.remove_account(parties);
                continue;
            };
            check.compare_whole(&account)?;
            result.compared_with_issued.insert(parties);
        }
        Ok(())
    }

    /// Returns `None` if this run does not see all of the account.
    fn whole_account<'r>(
        self,
        parties: Parties,
        total: &IssuedTotal,
        result: &'r MonthResult,
    ) -> Option<WholeAccount<'r>> {
        let pricing = result.pricing.as_ref()?;
        let views = result.own_files.counting(parties);
        let is_inside = self.filter.keeps_parties(parties) && !self.filter.splits_accounts();
        if !is_inside || !result.has_all(&views) || result.contracts.is_none() {
            return None;
        }

        let mut lines: Vec<_> = pricing.lines.iter().chain(&pricing.left_out).collect();
        lines.retain(|line| line.key.parties() == parties && views.contains(&line.view));

        let given = match &result.invoiced {
            Some(given) => given.get(&parties).copied().unwrap_or_default(),
            None => total.last_given,
        };
        Some(WholeAccount {
            parties,
            view: *views.first()?,
            lines,
            is_priced: !pricing.unpriced.contains(&parties),
            invoiced: given + total.amount,
        })
    }
}

/// Adds a finished check to a month, with a notice for each account that is off.
pub(super) fn add_check(check: InvoiceCheck, result: &mut MonthResult) {
    let mut notices = check.differences(INVOICE_TOLERANCE);
    notices.extend(check.unpriced());
    for notice in notices {
        result.add_notice_on_own_files(notice);
    }
    result.invoices = Some(check);
}

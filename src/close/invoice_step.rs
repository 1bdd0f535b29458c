//! The step that holds the invoices against the accounts.

use std::collections::{BTreeMap, BTreeSet};

use super::issued_step::{IssuedStep, add_check};
use crate::accounts::{INVOICE_TOLERANCE, MonthPricing, MonthResult, SkipReason, StepOutcome};
use crate::archive::Dataset;
use crate::invoices::{InvoiceCheck, Invoices, KeyedAmount, MonthStatement};
use crate::market::{FileType, Month};
use crate::notice::{Message, Notice, Phrase};
use crate::settle::statement::{self, STATEMENT_KEY_COLUMNS};
use crate::settle::{Contracts, StatementLine};
use crate::support::error::{Error, Result};

/// What checking the invoices has in common in every month.
pub(super) struct InvoiceStep<'a> {
    pub(super) invoices: &'a Invoices,
    /// These are the [`invoiced_volumes`].
    pub(super) counted: &'a Dataset,
    /// The months that have an invoice that may be ours, whatever the filter.
    pub(super) invoiced_months: &'a BTreeSet<Month>,
    pub(super) since: Option<Month>,
}

impl InvoiceStep<'_> {
    pub(super) fn check(
        &self,
        result: &mut MonthResult,
        issued: IssuedStep<'_>,
    ) -> Result<StepOutcome> {
        let Some(contracts) = &result.contracts else {
            return Err(Error::input("invoices cannot be checked without contracts")
                .help("give --contracts FILE, or set `contracts` in flextoe.toml"));
        };
        let Some(pricing) = &result.pricing else {
            return Ok(StepOutcome::Skipped(SkipReason::NoStatement));
        };
        if self.counted.of_month(result.month).is_empty() {
            return Ok(StepOutcome::Skipped(SkipReason::NoOwnFile));
        }

        // Even invoices that are all between others are compared, so that they are named.
        let mut check = InvoiceCheck::default();
        if self.invoices.months().contains(&result.month) {
            let statement = MonthStatement {
                month: result.month,
                dataset: self.counted,
                lines: &self.counted_lines(result, pricing, contracts)?,
                unpriced: &pricing.unpriced,
            };
            self.invoices.check_month(statement, &mut check)?;
        }
        result.notices.append(&mut check.notices);

        if !self.invoiced_months.contains(&result.month) {
            self.add_month_without_invoices(result, issued);
            issued.check_without_given(result)?;

            let reason = if issued.accounts.is_empty() {
                SkipReason::NoInvoicesOfMonth
            } else {
                SkipReason::OnlyIssuedOfMonth
            };
            return Ok(StepOutcome::Skipped(reason));
        }

        result.set_invoiced(check.invoiced_by_parties(INVOICE_TOLERANCE));
        issued.add_to(&mut check, result)?;

        let phrase = invoices_phrase(&check);
        add_check(check, result);
        Ok(StepOutcome::Done(phrase))
    }

    /// Returns the lines of the accounts, each under the view of its revision among those counted.
    fn counted_lines(
        &self,
        result: &MonthResult,
        pricing: &MonthPricing,
        contracts: &Contracts,
    ) -> Result<Vec<StatementLine>> {
        let grouping = self.invoices.grouping();
        if grouping != STATEMENT_KEY_COLUMNS {
            // The invoices tell directions apart, which the statement's lines do not.
            return Ok(statement::price_lines(&result.counted, contracts, &grouping)?.lines);
        }

        let mut views = result.counted.iter().map(|revision| revision.view());
        let view_of_shares = views.find(|view| view.file_type == FileType::Toe04);

        let mut lines = Vec::new();
        for line in pricing.lines.iter().chain(&pricing.left_out) {
            if !result.own_files.counts(line.view, line.key.parties()) {
                continue;
            }
            let mut line = line.clone();
            if line.view.file_type == FileType::Toe04 {
                line.view = view_of_shares.unwrap_or(line.view);
            }
            lines.push(line);
        }
        Ok(lines)
    }

    /// Invoices follow the files, so their absence is only a note until a later month has some.
    fn add_month_without_invoices(&self, result: &mut MonthResult, issued: IssuedStep<'_>) {
        let month = result.month;
        if issued.accounts.is_empty() {
            result.notices.push(Notice::new(Message::InvoicesMissing {
                table: self.invoices.path(),
                month,
            }));
        }

        // The invoices of the months before `since` may have been cleared away, as their files may.
        let is_before_since = self.since.is_some_and(|since| month < since);
        if !is_before_since {
            result.set_invoiced(BTreeMap::new());
        }

        if self.is_overdue(month) {
            for notice in overdue_notices(result, issued) {
                result.add_notice_on_own_files(notice);
            }
        }
    }

    /// Whether a month lacks its invoices, although a later month has some.
    pub(super) fn is_overdue(&self, month: Month) -> bool {
        let invoiced = self.invoiced_months;
        let has_earlier = invoiced.first().is_some_and(|&first| first < month);
        let has_later = invoiced.last().is_some_and(|&last| last > month);
        let is_answered_for = self.since.is_some_and(|since| month >= since);
        !invoiced.contains(&month) && has_later && (has_earlier || is_answered_for)
    }
}

/// Returns those of the counted volumes that invoices may be for.
///
/// Pass-through volume is in no account, so it takes part only if an invoice speaks of it, or if
/// there is no other.
pub(super) fn invoiced_volumes(counted: &Dataset, claims: &[KeyedAmount]) -> Dataset {
    let is_spoken_of = claims.iter().any(|claim| claim.key.is_pass_through());

    let mut revisions = counted.revisions().to_vec();
    if counted.has_aggregated_files() && !is_spoken_of {
        revisions.retain(|revision| revision.view().file_type != FileType::Toe03);
    }
    counted.with_revisions(revisions)
}

/// Returns a notice for each account that has an amount due, and no document of flextoe's.
fn overdue_notices(result: &MonthResult, issued: IssuedStep<'_>) -> Vec<Notice> {
    let mut notices = Vec::new();
    for account in &result.accounts {
        if let Some(due) = account.due()
            && due.abs() > INVOICE_TOLERANCE
            && !issued.accounts.contains_key(&account.parties)
        {
            let notice = Notice::new(Message::InvoiceOverdue { due });
            notices.push(notice.between(account.parties).with_amount(-due));
        }
    }
    notices
}

fn invoices_phrase(check: &InvoiceCheck) -> Phrase {
    let lines = check.lines.iter();
    let differing = lines.filter(|line| line.is_off(INVOICE_TOLERANCE)).count() as u64;
    if differing == 0 {
        return Phrase::new("invoices-agree");
    }
    Phrase::new("invoices-differ").with("lines", differing)
}

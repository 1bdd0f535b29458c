//! What earlier runs add to a month: the matters still open, changed amounts, and acceptances.

use std::path::Path;

use crate::accounts::{MonthResult, SkipReason, StepOutcome};
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{Ledger, scope_of};
use crate::market::{Filter, Parties};
use crate::notice::{Message, Notice};

/// Adds to a month's result what the ledger and the last record in its `folder` remember.
///
/// Returns the notices that still hold, but lie outside the filter.
pub(super) fn carry_over(
    result: &mut MonthResult,
    filter: &Filter,
    ledger: &Ledger,
    folder: &Path,
) -> Vec<Notice> {
    let mut month = CarryOver {
        result,
        filter,
        scope: scope_of(filter),
        outside_filter: Vec::new(),
    };

    month.set_scopes();
    if let Some(record) = MonthRecord::last_in(folder) {
        for earlier in record.month_notices() {
            month.add_earlier_notice(earlier);
        }
    }
    month.add_ledger_notices(ledger);
    month.add_changed_amounts(ledger);

    ledger.mark_accepted(&mut month.result.notices);
    ledger.mark_accepted(&mut month.outside_filter);
    month.outside_filter
}

/// A month's result while the findings of earlier runs are added to it.
struct CarryOver<'a> {
    result: &'a mut MonthResult,
    filter: &'a Filter,
    /// The digest of the filter, which is empty where nothing is filtered.
    scope: String,
    outside_filter: Vec<Notice>,
}

impl CarryOver<'_> {
    /// Notes the filter on what needs attention, so that a run with the same filter may close it.
    fn set_scopes(&mut self) {
        for notice in &mut self.result.notices {
            if notice.needs_attention() {
                notice.scope.clone_from(&self.scope);
            }
        }
    }

    fn add_earlier_notice(&mut self, earlier: Notice) {
        let id = earlier.id();
        let has_same_scope = self.has_same_scope(&earlier);

        let mut notices = self.result.notices.iter_mut();
        if let Some(found_again) = notices.find(|notice| notice.id() == id) {
            // It was found under another filter too, so part of it may lie outside this one.
            if !has_same_scope {
                found_again.scope.clear();
            }
            return;
        }

        if !self.still_holds(&earlier) {
            return;
        }
        if self.covers(&earlier, earlier.parties) {
            self.result.notices.push(earlier);
        } else {
            self.outside_filter.push(earlier);
        }
    }

    /// Returns true if a notice that this run did not give must stay open all the same.
    ///
    /// A matter closes only when a run has looked at all of it again.
    fn still_holds(&self, earlier: &Notice) -> bool {
        match earlier.message {
            Message::StatementUnread { .. } => true,
            Message::PartiesDiffer { .. }
            | Message::BooksDiffer { .. }
            | Message::InvoiceDiffers { .. } => {
                !self.has_repeated_step_of(earlier) || !self.covers(earlier, earlier.parties)
            }
            Message::ContractMissing { .. }
            | Message::PriceMissing { .. }
            | Message::FileUnusable { .. }
            | Message::FileDamaged { .. } => !self.covers(earlier, None),
            _ => false,
        }
    }

    fn has_repeated_step_of(&self, earlier: &Notice) -> bool {
        matches!(
            self.result.outcome_of_step(earlier),
            Some(StepOutcome::Done(_) | StepOutcome::Skipped(SkipReason::NoCounterpartyFile))
        )
    }

    /// Returns true if this run has the filter that found a notice, or else sees all the volume
    /// between `parties`. Without parties, that is all the volume of anyone.
    fn covers(&self, earlier: &Notice, parties: Option<Parties>) -> bool {
        self.has_same_scope(earlier) || self.filter.keeps_all_of(parties)
    }

    fn has_same_scope(&self, earlier: &Notice) -> bool {
        !self.scope.is_empty() && earlier.scope == self.scope
    }

    /// Adds what opening the ledger had to tell about this month.
    fn add_ledger_notices(&mut self, ledger: &Ledger) {
        let mut new_notices = Vec::new();
        for notice in &ledger.notices {
            let is_same = |known: &Notice| known.id() == notice.id();
            if notice.month == Some(self.result.month) && !self.result.notices.iter().any(is_same) {
                new_notices.push(notice.clone());
            }
        }
        self.result.notices.extend(new_notices);
    }

    fn add_changed_amounts(&mut self, ledger: &Ledger) {
        for change in ledger.changes(self.result.month) {
            let parties = change.notice.parties;
            if parties.is_none_or(|parties| self.filter.keeps_parties(parties)) {
                self.result.notices.push(change.notice.clone());
                self.result.changes.push(change);
            } else {
                self.outside_filter.push(change.notice);
            }
        }
    }
}

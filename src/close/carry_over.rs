//! What earlier runs add to a month: the matters still open, changed amounts, and acceptances.

use std::path::Path;

use crate::accounts::{MonthResult, SkipReason, StepOutcome};
use crate::ledger::run_files::{InputRecord, MonthRecord};
use crate::ledger::{Ledger, scope_of};
use crate::market::{Filter, Parties, View};
use crate::notice::{self, Detail, Message, Notice, Step};
use crate::support::text::file_name;
use crate::toe::name::named_view;

/// Adds to a month's result what the ledger and the last record in its `folder` remember.
///
/// Returns the notices that still hold, but lie outside the filter.
pub(super) fn carry_over(
    result: &mut MonthResult,
    filter: &Filter,
    ledger: &Ledger,
    folder: &Path,
) -> Vec<Notice> {
    let mut earlier_notices = match MonthRecord::last_in(folder) {
        Some(record) => lasting_notices(&record, result),
        None => Vec::new(),
    };
    ledger.mark_accepted(&mut earlier_notices);
    notice::tell_regimes_apart(&mut result.notices, &earlier_notices);

    let mut month = CarryOver {
        result,
        filter,
        scope: scope_of(filter),
        outside_filter: Vec::new(),
    };
    month.set_scopes();
    month.add_earlier_notices(earlier_notices);
    month.add_ledger_notices(ledger);
    month.add_recorded_changes(ledger);
    month.take_accounts(ledger);

    ledger.mark_accepted(&mut month.result.notices);
    ledger.mark_accepted(&mut month.outside_filter);
    month.outside_filter
}

/// Returns those of a record's notices that end only when a run has looked at them again.
fn lasting_notices(record: &MonthRecord, result: &MonthResult) -> Vec<Notice> {
    let mut notices = Vec::new();
    for mut notice in record.month_notices() {
        if Ending::of(&notice).is_none() {
            continue;
        }
        if notice.is_difference() && notice.views.is_empty() {
            notice.views = likely_views(&notice, record, result);
        }
        notices.push(result.side.address(notice));
    }

    // Each record lists them in its own order, which must not make the next run's result differ.
    notices.sort_by_cached_key(Notice::reference);
    notices
}

/// Works out which files a difference was found in, for a record that does not say so.
fn likely_views(difference: &Notice, record: &MonthRecord, result: &MonthResult) -> Vec<View> {
    let parties = difference.parties.unwrap_or_default();
    let Message::PartiesDiffer {
        sides: Detail(sides),
        ..
    } = &difference.message
    else {
        return result.own_files.behind(parties);
    };

    let used = record
        .inputs
        .iter()
        .filter(|input| input.status == InputRecord::USED);
    let mut views: Vec<View> = used
        .filter_map(|input| named_view(file_name(&input.path)))
        .collect();
    views.retain(|view| view.may_show(parties) && sides.contains(view.file_type.name()));
    views
}

/// What it takes for a notice to end that a run does not give again.
enum Ending {
    /// Only an acceptance ends it.
    Never,
    /// A run must have compared both sides again, for all the volume between its parties.
    ComparedAgain,
    /// A run must have seen the whole month.
    MonthSeenAgain,
}

impl Ending {
    /// Returns `None` for a notice that every run gives anew if it still applies.
    fn of(notice: &Notice) -> Option<Self> {
        match notice.message {
            Message::StatementUnread { .. } => Some(Self::Never),
            Message::PartiesDiffer { .. }
            | Message::BooksDiffer { .. }
            | Message::InvoiceDiffers { .. }
            | Message::InvoiceOverdue { .. }
            | Message::InvoiceWithoutContract { .. }
            | Message::InvoiceUnpriced { .. } => Some(Self::ComparedAgain),
            Message::ContractMissing { .. }
            | Message::PriceMissing { .. }
            | Message::PricesLikePerKwh { .. }
            | Message::FileUnusable { .. }
            | Message::FileDamaged { .. } => Some(Self::MonthSeenAgain),
            _ => None,
        }
    }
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

    fn add_earlier_notices(&mut self, earlier_notices: Vec<Notice>) {
        let mut still_holding = Vec::new();
        for earlier in earlier_notices {
            // What the other files show must not replace an open difference with one that is gone.
            if earlier.needs_attention() && !self.result.has_all(&earlier.views) {
                self.result
                    .notices
                    .retain(|notice| !is_same_matter(notice, &earlier));
                still_holding.push(earlier);
            } else if !self.mark_found_again(&earlier) && self.still_holds(&earlier) {
                still_holding.push(earlier);
            }
        }

        for earlier in still_holding {
            if self.covers(&earlier, earlier.parties) {
                self.result.notices.push(earlier);
            } else {
                self.outside_filter.push(earlier);
            }
        }
    }

    /// Returns whether this run has given the notice again.
    fn mark_found_again(&mut self, earlier: &Notice) -> bool {
        let has_same_scope = self.has_same_scope(earlier);

        let mut is_found = false;
        for notice in &mut self.result.notices {
            if is_same_matter(notice, earlier) {
                is_found = true;
                // It was found under another filter too, so part of it may lie outside this one.
                if !has_same_scope {
                    notice.scope.clear();
                }
            }
        }
        is_found
    }

    /// Returns true if a notice that this run did not give must stay open all the same.
    fn still_holds(&self, earlier: &Notice) -> bool {
        match Ending::of(earlier) {
            Some(Ending::Never) => true,
            Some(Ending::ComparedAgain) => {
                !self.has_compared_again(earlier) || !self.covers(earlier, earlier.parties)
            }
            Some(Ending::MonthSeenAgain) => !self.covers(earlier, None),
            None => false,
        }
    }

    fn has_compared_again(&self, earlier: &Notice) -> bool {
        let parties = earlier.parties.unwrap_or_default();
        let mut unpriced = self
            .result
            .pricing
            .iter()
            .flat_map(|pricing| &pricing.unpriced);
        let is_priced = !unpriced.any(|&account| parties.include(account));

        let is_on_issued = earlier.step == Some(Step::Invoices)
            && self.result.compared_with_issued.contains(&parties);

        let is_done = match self.result.outcome_of_step(earlier) {
            _ if is_on_issued && is_priced && !is_about_given_invoice(earlier) => true,
            Some(StepOutcome::Done(_)) => {
                is_priced || !matches!(earlier.message, Message::InvoiceDiffers { .. })
            }
            Some(StepOutcome::Skipped(SkipReason::NoCounterpartyFile)) => true,
            Some(StepOutcome::Skipped(
                SkipReason::NoInvoicesOfMonth | SkipReason::OnlyIssuedOfMonth,
            )) => is_priced && matches!(earlier.message, Message::InvoiceOverdue { .. }),
            _ => false,
        };
        is_done && self.result.has_all(&earlier.views)
    }

    /// Returns true if this run has the filter that found a notice, or else sees all the volume
    /// between `parties`. Without parties, that is all the volume of anyone.
    fn covers(&self, earlier: &Notice, parties: Option<Parties>) -> bool {
        self.has_same_scope(earlier) || self.filter.keeps_all_of(parties)
    }

    fn has_same_scope(&self, earlier: &Notice) -> bool {
        !self.scope.is_empty() && earlier.scope == self.scope
    }

    /// Adds what opening the ledger had to tell about this month, or about all while that is open.
    fn add_ledger_notices(&mut self, ledger: &Ledger) {
        let mut notices = ledger.notices.clone();
        ledger.mark_accepted(&mut notices);

        for notice in notices {
            let concerns_month = match notice.month {
                Some(month) => month == self.result.month,
                None => notice.needs_attention(),
            };
            let is_same = |known: &Notice| known.id() == notice.id();
            if concerns_month && !self.result.notices.iter().any(is_same) {
                self.result.notices.push(notice);
            }
        }
    }

    fn add_recorded_changes(&mut self, ledger: &Ledger) {
        for change in ledger.changes(self.result.month) {
            if self.is_change_inside(&change.notice) {
                self.result.notices.push(change.notice.clone());
                self.result.changes.push(change);
            } else {
                self.outside_filter.push(change.notice);
            }
        }

        for warning in ledger.warnings(self.result.month) {
            if self.is_change_inside(&warning) {
                self.result.notices.push(warning);
            } else {
                self.outside_filter.push(warning);
            }
        }
    }

    fn is_change_inside(&self, change: &Notice) -> bool {
        let regime = change.regime.as_ref();
        let is_regime_inside = regime.is_none() || self.filter.keeps_regime(regime);
        is_regime_inside
            && self
                .filter
                .keeps_parties(change.parties.unwrap_or_default())
    }

    /// The ledger also knows what is withdrawn, and what earlier runs saw to be invoiced. But its
    /// accounts are whole, so they do not suit a report that shows a part of each, or no amounts.
    fn take_accounts(&mut self, ledger: &Ledger) {
        let result = &mut self.result;
        let has_amounts = result.pricing.is_some() && result.contracts.is_some();
        if has_amounts && !self.filter.splits_accounts() {
            result.accounts = ledger.accounts_passing(result.month, self.filter);
        }
    }
}

/// Returns whether only a run that is given the invoices can tell that a notice no longer holds.
fn is_about_given_invoice(notice: &Notice) -> bool {
    matches!(notice.message, Message::InvoiceWithoutContract { .. })
}

/// A difference without a regime spans them all, so it is the same matter as one under any.
fn is_same_matter(notice: &Notice, earlier: &Notice) -> bool {
    if notice.kind() != earlier.kind() || notice.parties != earlier.parties {
        return false;
    }
    let spans_regimes = notice.regime.is_none() || earlier.regime.is_none();
    let is_same_regime = spans_regimes || notice.regime == earlier.regime;
    is_same_regime && notice.id_without_regime() == earlier.id_without_regime()
}

//! Starting anew in a results folder whose ledger is lost.
//!
//! The workbooks have given the amounts by now. Each month's `run.json` adds who we are, and the
//! changes that were still open.

use std::collections::BTreeSet;
use std::path::Path;

use super::entry::{AccountVersion, Cause, ChangeKind, Entry, RegimeChange, now};
use super::file::Ledger;
use super::layout;
use super::run_files::MonthRecord;
use crate::accounts::{Account, Side, StepState};
use crate::notice::{Message, Notice, Step, Word};

/// Records the loss of a ledger that was found empty, if the folder shows that it had one.
pub(super) fn restart_if_lost(ledger: &mut Ledger, out: &Path) {
    let mut records = Vec::new();
    for written in layout::written_months(out) {
        records.extend(MonthRecord::last_in(&written.folder));
    }
    if !records.iter().any(|record| shows_a_ledger(record, ledger)) {
        return;
    }

    ledger.entries.push(Entry::Restarted(now()));
    let recorded_side = records.iter().rev().find_map(|record| record.we.clone());
    let side = recorded_side.map_or_else(|| ledger.side(), Side::from);
    ledger.record_side(&side);

    for record in &records {
        let mut notices = record.month_notices();
        // The first change of an account gets the id without its regime, as it had before.
        notices.sort_by_key(|notice| notice.has_regime_in_id);
        for notice in notices.iter().filter(|notice| notice.needs_attention()) {
            let version = open_change(notice, ledger);
            ledger.entries.extend(version.map(Entry::Account));
        }
    }
}

/// Records list their notices since there are ledgers. Format 1 was written only once something
/// was priced or accepted.
fn shows_a_ledger(record: &MonthRecord, taken_over: &Ledger) -> bool {
    let Some(notices) = &record.notices else {
        return false;
    };

    let was_priced = record.state_of(Step::Settle) == Some(StepState::Clean)
        || taken_over.months().contains(&record.month);
    let mut notices = notices.iter();
    let has_history = notices.any(|notice| notice.accepted.is_some() || notice.is_changed_amount());
    record.we.is_some() || was_priced || has_history
}

/// Returns the entry that keeps a changed amount open, if that is what the notice is.
fn open_change(notice: &Notice, ledger: &Ledger) -> Option<AccountVersion> {
    let Message::AmountChanged { old, new, causes } = &notice.message else {
        return None;
    };
    let month = notice.month?;
    let parties = notice.parties?;

    let mut known_causes = BTreeSet::new();
    for Word(name) in causes {
        known_causes.extend(name.parse::<Cause>().ok());
    }
    let change = RegimeChange {
        regime: notice.regime.clone(),
        kind: ChangeKind::Revised,
        causes: known_causes,
        amount: *new,
        change: new.checked_sub(*old)?,
    };

    let account = ledger.accounts_by_parties(month).remove(&parties);
    Some(AccountVersion {
        recorded: now(),
        account: account.unwrap_or_else(|| Account::new(month, parties, Vec::new())),
        changes: vec![change],
    })
}

impl Ledger {
    /// Returns the notice that the ledger was lost, if it was. It stays until someone accepts it.
    pub(super) fn loss_notice(&self) -> Option<Notice> {
        let mut entries = self.entries.without_month();
        if !entries.any(|(_, entry)| matches!(entry, Entry::Restarted(_))) {
            return None;
        }

        let notice = Notice::new(Message::LedgerLost {}).in_file(self.path().display());
        Some(notice.in_step(Step::Run))
    }
}

//! Listing the notices of a whole results folder.

use std::collections::HashSet;
use std::path::Path;

use super::last_run::LastRun;
use crate::ledger::layout::{self, WrittenMonth};
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{self, Ledger};
use crate::notice::{self, Message, Notice, Step};
use crate::support::error::{Error, Result};

/// Returns the notices in a results folder, open and accepted, with the largest amount first.
///
/// # Errors
/// This fails if no run has written to the folder, or if its ledger is damaged.
pub fn notices(out: impl AsRef<Path>) -> Result<Vec<Notice>> {
    let out = out.as_ref();
    notices_beside(&ledger::open(out)?, out)
}

/// Does what [`notices`] does, with a ledger that is open already.
pub(super) fn notices_beside(ledger: &Ledger, out: &Path) -> Result<Vec<Notice>> {
    let notices = all_notices(out, ledger, &LastRun::read_with_mark(out));

    if notices.is_empty() && layout::written_months(out).is_empty() {
        let message = format!("{} holds no results", out.display());
        return Err(Error::input(message).help("`flextoe run` writes them; check --out"));
    }
    Ok(notices)
}

/// Returns the notices of the job as a whole and of every month, each with its status as of now.
pub(super) fn all_notices(out: &Path, ledger: &Ledger, last_run: &LastRun) -> Vec<Notice> {
    let mut notices = last_run.notices.clone();
    notices.extend(ledger.notices.iter().cloned());
    for written in layout::written_months(out) {
        // What is absent is judged for all months at once, so a month's own record may lag.
        let of_month = notices_of_month(&written).into_iter();
        notices.extend(of_month.filter(|notice| !notice.is_absence()));
    }

    // The ledger is written first, so it knows of a change even if the run was then killed.
    notices.retain(|notice| !notice.is_recorded_change());
    for month in ledger.all_months() {
        let changes = ledger.changes(month);
        notices.extend(changes.into_iter().map(|change| change.notice));
        notices.extend(ledger.warnings(month));
    }

    let mut seen = HashSet::new();
    notices.retain(|notice| seen.insert((notice.id(), notice.message())));

    ledger.mark_accepted(&mut notices);
    notice::sort(&mut notices);
    notices
}

fn notices_of_month(written: &WrittenMonth) -> Vec<Notice> {
    if let Some(record) = MonthRecord::current_in(&written.folder) {
        return record.month_notices();
    }

    let unfinished = Notice::new(Message::MonthUnfinished {})
        .in_month(written.month)
        .in_step(Step::Write);
    let mut notices = vec![unfinished];
    if let Some(outdated) = MonthRecord::last_in(&written.folder) {
        notices.extend(outdated.month_notices());
    }
    notices
}

//! Renewing the page that lists a results folder's accounts.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::last_run::LastRun;
use super::listing::all_notices;
use crate::accounts::StepState;
use crate::ledger::layout::{self, INDEX, WORKBOOK};
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{self, Ledger};
use crate::market::Month;
use crate::notice::{Notice, Step};
use crate::report::index::{self, IndexMonth, ResultsFolder};
use crate::support::atomic::write_if_changed;
use crate::support::error::Result;

/// Writes the index page. One that cannot be renewed is renamed, lest it pass for the current one.
pub(super) fn renew_index(
    out: &Path,
    saved_ledger: Option<Ledger>,
    last_run: &LastRun,
) -> Result<()> {
    let ledger = match saved_ledger {
        Some(ledger) => ledger::reopen(ledger, out),
        None => ledger::open(out),
    };

    let outdated = layout::outdated(out, layout::INDEX);
    let written = ledger.and_then(|ledger| write_index(out, &ledger, last_run));

    // Either fails if there is no such page, which is just as good.
    let _ = match written {
        Ok(()) => fs::remove_file(outdated),
        Err(_) => fs::rename(out.join(layout::INDEX), outdated),
    };
    written
}

/// Writes `index.html`, with each month's accounts as the ledger last recorded them.
pub(super) fn write_index(out: &Path, ledger: &Ledger, last_run: &LastRun) -> Result<()> {
    let notices = all_notices(out, ledger, last_run);

    let folder = ResultsFolder {
        months: &months_in(out, ledger, &notices),
        notices: &notices,
        side: &ledger.side(),
    };
    let page = index::page(folder, &last_run.names, last_run.language)?;
    write_if_changed(&out.join(INDEX), page.as_bytes())
}

/// Returns each month that has a notice, an amount or a folder.
pub(super) fn months_in(
    out: &Path,
    ledger: &Ledger,
    notices: &[Notice],
) -> BTreeMap<Month, IndexMonth> {
    let mut months: BTreeMap<Month, IndexMonth> = BTreeMap::new();
    for month in notices.iter().filter_map(|notice| notice.month) {
        months.insert(month, IndexMonth::default());
    }
    for month in ledger.all_months() {
        let content = months.entry(month).or_default();
        content.accounts = ledger.accounts(month);
        content.pass_through = ledger.pass_through(month);
    }
    for written in layout::written_months(out) {
        let record = MonthRecord::last_in(&written.folder);
        let month = months.entry(written.month).or_default();
        month.has_report = true;
        month.is_stale = !record.as_ref().is_some_and(gave_statement);
    }
    months
}

fn gave_statement(record: &MonthRecord) -> bool {
    let state = record.state_of(Step::Settle);
    let was_settled = state.is_some_and(|state| state != StepState::NotDone);
    let has_workbook = record.outputs.iter().any(|name| name == WORKBOOK);
    was_settled && has_workbook
}

//! Renewing the page that lists a results folder's months.

use std::path::Path;

use super::last_run::{LastRun, write_if_changed};
use super::listing::all_notices;
use crate::accounts::StepState;
use crate::ledger::Ledger;
use crate::ledger::layout::{self, INDEX, WORKBOOK};
use crate::ledger::run_files::MonthRecord;
use crate::notice::Step;
use crate::report::index::{self, IndexMonth};
use crate::settle::balances::balances;
use crate::support::error::Result;

/// Writes `index.html`, with each month's amounts as the ledger last recorded them.
pub(super) fn write_index(out: &Path, ledger: &Ledger, last_run: &LastRun) -> Result<()> {
    let mut months = Vec::new();
    for written in layout::written_months(out) {
        let lines = ledger.current_lines(written.month);
        let record = MonthRecord::last_in(&written.folder);
        let is_priced = record.as_ref().is_some_and(gave_statement);
        months.push(IndexMonth {
            month: written.month,
            balances: balances(&lines),
            is_stale: !is_priced && !lines.is_empty(),
        });
    }

    let notices = all_notices(out, ledger, last_run);
    let page = index::page(&months, &notices, &last_run.names, last_run.language)?;
    write_if_changed(&out.join(INDEX), page.as_bytes())
}

fn gave_statement(record: &MonthRecord) -> bool {
    let was_settled = record
        .steps
        .iter()
        .any(|step| step.step == Step::Settle && step.state != StepState::NotDone);
    let has_workbook = record.outputs.iter().any(|name| name == WORKBOOK);
    was_settled && has_workbook
}

//! Making a month's `run.json` from its result.

use super::inputs::Inputs;
use crate::accounts::{MonthResult, StepState};
use crate::archive::Dataset;
use crate::ledger::run_files::{InputRecord, MonthRecord, StepRecord};
use crate::notice::{Language, Notice};
use crate::support::error::Result;

/// Returns the record of a month whose outputs are still to be written.
pub(super) fn month_record(
    result: &MonthResult,
    dataset: &Dataset,
    inputs: &Inputs,
    notices_outside_filter: Vec<Notice>,
) -> Result<MonthRecord> {
    // A step that was not done is no fault, so the outcome is never better than clean.
    let mut outcome = StepState::Clean;
    let mut steps = Vec::new();
    for verdict in result.verdicts(Language::English) {
        outcome = outcome.max(verdict.state);
        steps.push(StepRecord {
            step: verdict.step,
            state: verdict.state,
            message: verdict.message,
        });
    }

    Ok(MonthRecord {
        format: MonthRecord::FORMAT,
        version: env!("CARGO_PKG_VERSION").into(),
        month: result.month,
        outcome,
        steps,
        warnings: result.warnings(),
        notices: Some(result.listed_notices()),
        filter: dataset.filter.as_ref().into(),
        inputs: input_records(result, dataset, inputs)?,
        outputs: Vec::new(),
        notices_outside_filter: Some(notices_outside_filter),
        written: None,
        we: Some((&result.side).into()),
    })
}

/// Lists the month's ToE files, and then the other files that bear on it.
fn input_records(
    result: &MonthResult,
    dataset: &Dataset,
    inputs: &Inputs,
) -> Result<Vec<InputRecord>> {
    let mut records = Vec::new();
    for file in &result.files {
        records.push(InputRecord {
            path: file.report.path.clone(),
            sha256: dataset.files[file.number].sha256()?,
            status: dataset.describe(file.number),
        });
    }
    for file in inputs.files_of(result.month) {
        records.push(file.record.clone());
    }
    Ok(records)
}

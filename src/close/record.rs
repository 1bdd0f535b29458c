//! `run.json`: what went into a month, and how it ended.

use super::inputs::Inputs;
use crate::accounts::StepState;
use crate::ledger::run_files::{InputRecord, MonthRecord, StepRecord};
use crate::notice::{Language, Notice};
use crate::report::review::Review;
use crate::support::error::Result;

pub(super) fn month_record(
    review: &Review<'_>,
    inputs: &Inputs,
    notices_outside_filter: Vec<Notice>,
) -> Result<MonthRecord> {
    let mut files = Vec::new();
    for (file, report) in review.files() {
        files.push(InputRecord {
            path: report.path.clone(),
            sha256: review.dataset.files[file].sha256()?,
            status: review.dataset.describe(file),
        });
    }
    files.extend(
        inputs
            .of_month(review.month)
            .into_iter()
            .map(|(_, file)| file.clone()),
    );
    let steps: Vec<StepRecord> = review
        .verdicts(Language::English)
        .into_iter()
        .map(|verdict| StepRecord {
            step: verdict.step,
            state: verdict.state,
            message: verdict.message,
        })
        .collect();
    Ok(MonthRecord {
        format: MonthRecord::FORMAT,
        version: env!("CARGO_PKG_VERSION").into(),
        month: review.month,
        outcome: steps
            .iter()
            .map(|step| step.state)
            .fold(StepState::Clean, StepState::max),
        steps,
        warnings: review.warnings(),
        notices: Some(review.listed_notices()),
        filter: (&*review.dataset.filter).into(),
        inputs: files,
        outputs: Vec::new(),
        notices_outside_filter: Some(notices_outside_filter),
        written: None,
    })
}

//! `run` and `bill`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use flextoe::{
    BillOptions, CloseReport, Month, Notice, RunOptions, Settings, ToeFiles, parse_date,
};
use pyo3::prelude::*;

use crate::background::{Access, do_job};
use crate::cli::arguments::values::parse_tolerance;
use crate::cli::results::monthly_job::last_lines;
use crate::destination::Destination;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

/// What the monthly job did, beside its accounts and its notices.
#[pyclass(frozen, get_all, module = "flextoe._native")]
#[derive(Clone)]
pub(crate) struct Report {
    months: Vec<String>,
    pages: Vec<PathBuf>,
    /// Each step that had nothing to work on, with its months.
    not_done: BTreeMap<String, Vec<String>>,
    open_outside_filter: usize,
    /// What the command says last if nothing needs attention.
    last_lines: Vec<String>,
    /// How many documents this job has issued.
    issued: usize,
}

impl Report {
    fn of(report: &CloseReport) -> Self {
        let mut not_done = BTreeMap::new();
        for step in report.skipped_steps() {
            not_done.insert(step.description, labels(&step.months));
        }

        Self {
            months: labels(&report.months),
            pages: report.pages.clone(),
            not_done,
            open_outside_filter: report.open_outside_filter(),
            last_lines: last_lines(report),
            issued: 0,
        }
    }
}

fn labels(months: &[Month]) -> Vec<String> {
    months.iter().map(Month::to_string).collect()
}

#[pyfunction]
pub(crate) fn run(options: Options<'_>) -> PyResult<Outcome> {
    let settings = settings_of_job(&options)?;
    let filter = options.filter()?;
    let files = ToeFiles::new(options.paths("paths")?).with_filter(filter.clone());
    let tolerance = options.one_by("tolerance", parse_tolerance)?;

    let mut run_options = RunOptions::default();
    run_options.tolerance = tolerance.unwrap_or_default();
    run_options.today = options.one_by("today", parse_date)?;
    run_options.fetch = options.flag("fetch")?;

    do_job(options, settings, Access::WaitsAndWrites, move |desk| {
        let result = desk.run(&files, &run_options)?;
        let accounts = desk.accounts(&filter)?.value;

        let report = Report::of(&result.value);
        let mut finished = Finished::monthly_job(accounts, result, desk.settings());
        finished.report = Some(report);

        // What a person may accept is this job's result, and no remark beside it.
        let is_result = |notice: &Notice| notice.needs_attention() && notice.can_be_accepted();
        finished.warnings.retain(|notice| !is_result(notice));
        Ok(finished)
    })
}

#[pyfunction]
pub(crate) fn bill(options: Options<'_>) -> PyResult<Outcome> {
    let settings = settings_of_job(&options)?;
    let files = options.toe_files()?;
    let destination = Destination::read(&options, &settings)?;
    let tolerance = options.one_by("tolerance", parse_tolerance)?;

    let mut bill_options = BillOptions::default();
    bill_options.tolerance = tolerance.unwrap_or_default();
    bill_options.today = options.one_by("today", parse_date)?;
    bill_options.issue = options.flag("issue")?;

    do_job(options, settings, Access::WaitsAndWrites, move |desk| {
        let result = desk.bill(&files, &bill_options)?;

        let mut report = Report::of(&result.value.report);
        if bill_options.issue {
            report.issued = result.value.documents;
        }

        let rows = result.value.rows.clone();
        if report.issued > 0 {
            destination.write_after("the documents are issued", &rows, &result)?;
        } else {
            destination.write(&rows, &result)?;
        }

        let mut finished = Finished::monthly_job(rows, result, desk.settings());
        finished.report = Some(report);
        Ok(finished)
    })
}

fn settings_of_job(options: &Options<'_>) -> PyResult<Settings> {
    let mut settings = options.settings()?;
    options.replace_tables("against", &mut settings.books)?;
    options.replace_tables("invoices", &mut settings.invoices)?;
    Ok(settings)
}

//! The job's steps for a single page of any number of months, without a results folder.

use std::path::PathBuf;

use super::archive_files::months_to_close;
use super::fetch::Fetched;
use super::inputs::{self, InputFiles, Inputs};
use super::options::CloseOptions;
use super::outcome::{CloseReport, MonthSummary};
use super::steps::Steps;
use crate::accounts::Ownership;
use crate::archive::Dataset;
use crate::ledger::IssuedTotals;
use crate::report::{self, PagePosition, Section};
use crate::support::error::Result;

/// One page that reports on every month of a dataset.
pub(crate) struct SinglePage {
    pub(crate) html: String,
    pub(crate) report: CloseReport,
    /// The files that were read beside the ToE files, which the page may not replace.
    pub(crate) input_paths: Vec<PathBuf>,
}

/// Reads the inputs that the options name, works out every month, and renders one page of them.
pub(crate) fn single_page(dataset: &Dataset, options: &CloseOptions) -> Result<SinglePage> {
    let contracts = inputs::contracts_file(options)?;
    let input_files = InputFiles::find(options, contracts)?;
    let ownership = Ownership::without_memory(dataset, &options.we)?;
    let books = inputs::read_books(options, &())?;
    let inputs = Inputs::read(input_files, books, dataset, &ownership, &[], options)?;

    let nothing_fetched = Fetched::default();
    let steps = Steps::new(
        dataset,
        &ownership,
        &inputs,
        options,
        &nothing_fetched,
        IssuedTotals::new(),
    )?;
    let months = months_to_close(dataset)?;

    let mut report = CloseReport::new(steps.job_notices());
    let mut sections = Vec::new();
    for (index, &month) in months.iter().enumerate() {
        let result = steps.work_out(month);
        report.add_month(MonthSummary::of(&result));

        let position = PagePosition {
            months_on_page: months.len(),
            later_months: months.len() - 1 - index,
        };
        let section = Section::new(&result, position, &options.names, options.language)?;
        sections.push(section);
    }

    Ok(SinglePage {
        html: report::page(&sections, options.language)?,
        report,
        input_paths: inputs.paths(),
    })
}

//! `reconcile` and `diff`.

use flextoe::{CompareOptions, ToeFiles};
use pyo3::prelude::*;

use crate::background::do_job;
use crate::cli::arguments::values::parse_tolerance;
use crate::destination::Destination;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn reconcile(options: Options<'_>) -> PyResult<Outcome> {
    let compare_options = compare_options(&options)?;
    let mut settings = options.settings()?;
    let has_books = options.replace_tables("against", &mut settings.books)?;
    let files = options.toe_files()?;
    let is_overview = options.flag("overview")?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, destination.access(), move |desk| {
        let result = if has_books {
            desk.reconcile_books(&files, &compare_options)?
        } else {
            desk.reconcile(&files, &compare_options)?
        };

        let differences = result.value.clone();
        let rows = if is_overview {
            differences.overview_rows()
        } else {
            differences.rows()
        };
        destination.write(&rows, &result)?;
        Ok(Finished::compared(
            rows,
            &differences,
            result,
            desk.settings(),
        ))
    })
}

#[pyfunction]
pub(crate) fn diff(options: Options<'_>) -> PyResult<Outcome> {
    let compare_options = compare_options(&options)?;
    let settings = options.settings()?;
    let filter = options.filter()?;
    let old = ToeFiles::new(options.paths("old")?).with_filter(filter.clone());
    let new = ToeFiles::new(options.paths("new")?).with_filter(filter);
    let is_overview = options.flag("overview")?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, destination.access(), move |desk| {
        let result = desk.diff(&old, &new, &compare_options)?;

        let differences = result.value.differences.clone();
        let rows = match &result.value.corrections {
            Some(corrections) if is_overview && compare_options.priced => corrections.rows.clone(),
            _ if is_overview => differences.overview_rows(),
            _ => differences.rows(),
        };
        destination.write(&rows, &result)?;
        Ok(Finished::compared(
            rows,
            &differences,
            result,
            desk.settings(),
        ))
    })
}

/// Only the argument `contracts` adds the columns with prices, and never the settings file. So
/// this must be read before the settings take that argument.
fn compare_options(options: &Options<'_>) -> PyResult<CompareOptions> {
    let tolerance = options.one_by("tolerance", parse_tolerance)?;

    let mut compare_options = CompareOptions::default();
    compare_options.priced = options.has("contracts")?;
    compare_options.tolerance = tolerance.unwrap_or_default();
    Ok(compare_options)
}

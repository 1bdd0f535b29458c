//! `settle`, with and without invoices to check.

use flextoe::CheckInvoicesOptions;
use pyo3::prelude::*;

use crate::background::do_job;
use crate::cli::arguments::values::parse_euros;
use crate::destination::Destination;
use crate::errors::input_error;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn settle(options: Options<'_>) -> PyResult<Outcome> {
    let mut settings = options.settings()?;
    let has_invoices = options.replace_tables("against", &mut settings.invoices)?;
    let files = options.toe_files()?;
    let destination = Destination::read(&options, &settings)?;

    let is_detailed = options.flag("detail")?;
    if is_detailed && has_invoices {
        let message = "`detail` cannot be used with `against`";
        return Err(input_error(options.py(), message));
    }

    let mut check_options = CheckInvoicesOptions::default();
    if let Some(tolerance) = options.one_by("tolerance", parse_euros)? {
        check_options.tolerance = tolerance;
    }

    do_job(options, settings, destination.access(), move |desk| {
        if has_invoices {
            let result = desk.check_invoices(&files, &check_options)?;

            let rows = result.value.rows.clone();
            destination.write(&rows, &result)?;
            return Ok(Finished::worked_out(rows, result, desk.settings()));
        }

        let result = desk.settle(&files)?;

        let rows = if is_detailed {
            result.value.detail_rows.clone()
        } else {
            result.value.rows.clone()
        };
        destination.write(&rows, &result)?;
        Ok(Finished::worked_out(rows, result, desk.settings()))
    })
}

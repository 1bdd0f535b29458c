//! `fetch`.

use flextoe::Notice;
use pyo3::prelude::*;

use crate::background::{Access, do_job};
use crate::destination::Destination;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn fetch(options: Options<'_>) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let filter = options.filter()?;
    let is_dry_run = options.flag("dry_run")?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, Access::WaitsAndWrites, move |desk| {
        let result = if is_dry_run {
            desk.preview_fetch(&filter)?
        } else {
            desk.fetch(&filter)?
        };

        let rows = result.value.rows.clone();
        destination.write(&rows, &result)?;

        let mut findings: Vec<Notice> = Vec::new();
        for arrival in &result.value.report.arrivals {
            findings.extend(arrival.reports.iter().flat_map(|file| file.notices()));
        }

        // An invalid file is kept as it came, so the archive is complete all the same.
        let mut finished = Finished::listed(rows, result);
        let errors = findings.iter().filter(|finding| finding.needs_attention());
        finished.warnings.extend(errors.cloned());
        finished.notices.extend(findings);
        Ok(finished)
    })
}

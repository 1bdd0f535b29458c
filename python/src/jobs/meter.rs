//! `meter export`.

use std::path;

use flextoe::meter::{ExportOptions, Selection};
use flextoe::{Months, parse_date};
use pyo3::prelude::*;

use crate::background::do_job;
use crate::destination::Destination;
use crate::errors::input_error;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn meter_export(options: Options<'_>) -> PyResult<Outcome> {
    let mut settings = options.settings()?;
    let selection = selection(&options)?;
    let destination = Destination::read(&options, &settings)?;

    // The store is opened each time the rows are read, perhaps from another working folder.
    if let Ok(store) = path::absolute(settings.store_path()) {
        settings.store = Some(store);
    }

    let mut export_options = ExportOptions::default();
    export_options.directions = options.many("direction")?;
    export_options.units = options.many("unit")?;
    export_options.counted_only = options.flag("counted")?;

    do_job(options, settings, destination.access(), move |desk| {
        let mut result = desk.meter_export(&selection, &export_options)?;

        // These notices only show in making the rows, and whoever reads a stream hears none.
        let rows = result.value.clone();
        let notices = match destination {
            Destination::File { .. } => destination.write(&rows, &result)?,
            Destination::Nowhere => rows.for_each(|_| Ok(()))?,
        };
        result.notices.extend(notices);

        Ok(Finished::worked_out(rows, result, desk.settings()))
    })
}

fn selection(options: &Options<'_>) -> PyResult<Selection> {
    let mut selection = Selection::default();
    selection.sources = options.many("source")?;
    selection.points = options.many("point")?;
    selection.channels = options.many("channel")?;
    selection.from = options.one_by("from_", parse_date)?;
    selection.to = options.one_by("to", parse_date)?;

    // EANs are often written in groups of digits.
    let eans: Vec<String> = options.many("ean")?;
    selection.eans = eans.iter().map(|ean| ean.replace(' ', "")).collect();

    match options.many::<Months>("month")?[..] {
        [] => {}
        [months] if selection.from.is_none() && selection.to.is_none() => {
            selection.set_months(months);
        }
        _ => {
            let message = "give one month or range of months, or else `from_` and `to`";
            return Err(input_error(options.py(), message));
        }
    }
    Ok(selection)
}

//! `convert` and `summary`.

use std::path::PathBuf;

use flextoe::{ConvertOptions, PartitionOptions, SummaryOptions};
use pyo3::prelude::*;

use crate::background::{Access, do_job};
use crate::cli::arguments::values::parse_grouping;
use crate::destination::Destination;
use crate::errors::input_error;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn convert(options: Options<'_>) -> PyResult<Outcome> {
    let mut convert_options = ConvertOptions::default();
    convert_options.fill_zeros = options.flag("fill_zeros")?;
    convert_options.all_revisions = options.flag("all_revisions")?;

    if options.flag("partition")? {
        return partition(options, convert_options);
    }
    if options.flag("replace")? {
        return Err(input_error(options.py(), "`replace` needs `partition`"));
    }

    let settings = options.settings()?;
    let files = options.toe_files()?;
    let destination = Destination::read(&options, &settings)?;

    do_job(options, settings, destination.access(), move |desk| {
        let result = desk.convert(&files, &convert_options)?;

        let rows = result.value.clone();
        destination.write(&rows, &result)?;
        Ok(Finished::worked_out(rows, result, desk.settings()))
    })
}

fn partition(options: Options<'_>, rows: ConvertOptions) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let files = options.toe_files()?;
    let Some(folder) = options.take::<PathBuf>("output")? else {
        let message = "a dataset is a folder of files\nhelp: name the folder with `output`";
        return Err(input_error(options.py(), message));
    };

    let mut partition_options = PartitionOptions::default();
    partition_options.rows = rows;
    partition_options.replace_newer = options.flag("replace")?;
    if let Some(format) = options.one("format")? {
        partition_options.format = format;
    }

    do_job(options, settings, Access::Writes, move |desk| {
        // Partitioning gives only a count of files, and this function always gives the rows.
        let rows = desk.convert(&files, &partition_options.rows)?.value;

        let result = desk.partition(&files, &folder, &partition_options)?;
        Ok(Finished::worked_out(rows, result, desk.settings()))
    })
}

#[pyfunction]
pub(crate) fn summary(options: Options<'_>) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let files = options.toe_files()?;
    let destination = Destination::read(&options, &settings)?;

    let mut summary_options = SummaryOptions::default();
    if let Some(per) = options.one("per")? {
        summary_options.per = per;
    }
    if let Some(groupings) = options.many_by("by", parse_grouping)? {
        summary_options.by = groupings.into_iter().flat_map(|by| by.columns).collect();
    }

    do_job(options, settings, destination.access(), move |desk| {
        let result = desk.summary(&files, &summary_options)?;

        let rows = result.value.clone();
        destination.write(&rows, &result)?;
        Ok(Finished::worked_out(rows, result, desk.settings()))
    })
}

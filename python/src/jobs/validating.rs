//! `validate`.

use clap::ValueEnum;
use flextoe::{FileReport, Notice};
use pyo3::prelude::*;

use crate::background::{Access, do_job};
use crate::cli::results::findings::FindingsFormat;
use crate::options::Options;
use crate::outcome::{Finished, Outcome};

#[pyfunction]
pub(crate) fn validate(options: Options<'_>) -> PyResult<Outcome> {
    let settings = options.settings()?;
    let files = options.toe_files()?;
    let format = options.one_by("format", parse_format)?;
    let output = options.output_for(format.is_some())?;
    let access = match output {
        Some(_) => Access::Writes,
        None => Access::Reads,
    };

    do_job(options, settings, access, move |desk| {
        let result = desk.validate(&files)?;
        let validation = &result.value;

        if let Some(path) = &output {
            let format = format.unwrap_or_else(|| FindingsFormat::by_name(Some(path)));
            let mut file = result.create_file(path)?;
            file.write_text(&format.render_plain(validation)?)?;
            file.finish()?;
        }

        let finding_rows = validation.finding_rows();
        let file_rows = validation.file_rows();
        let findings: Vec<Notice> = validation
            .files
            .iter()
            .flat_map(FileReport::notices)
            .collect();

        // The findings are this job's rows, so they raise no warnings.
        let mut finished = Finished::listed(finding_rows, result);
        finished.notices.extend(findings);
        finished.file_rows = Some(file_rows);
        Ok(finished)
    })
}

fn parse_format(text: &str) -> Result<FindingsFormat, &'static str> {
    let ignores_case = true;
    FindingsFormat::from_str(text, ignores_case).map_err(|_| "findings are written as text or json")
}

//! `flextoe report`.

use std::path::{Path, PathBuf};

use clap::Args;
use flextoe::{Error, ReportOptions, Result};

use crate::cli::arguments::input::InputArgs;
use crate::cli::arguments::monthly_job::JobArgs;
use crate::cli::context::Context;
use crate::cli::output::{file_unless_dash, write_text};
use crate::cli::results::monthly_job::print_report;

/// HTML under one of these extensions would mislead whatever opens the file next.
const OTHER_FORMATS: [&str; 4] = ["pdf", "xlsx", "csv", "docx"];

/// Write one HTML page to mail or print: the verdict, charts, differences and the statement
#[derive(Args)]
#[command(after_help = "Example:
  flextoe report archive/ --month 2025-10 --contracts contracts.toml --against books.xlsx \
-o october.html")]
pub(in crate::cli) struct Report {
    /// The page to write, or - for standard output
    #[arg(short, long, value_name = "FILE.html")]
    output: PathBuf,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    input: InputArgs,
}

impl Report {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.job.apply(&mut settings);
        self.input.apply(&mut settings);
        let mut options = ReportOptions::default();
        options.tolerance = self.job.tolerance();
        refuse_other_formats(&self.output)?;

        let desk = context.desk(settings);
        let result = context.record(desk.report(&self.input.files(), &options)?);

        let path = file_unless_dash(&self.output);
        write_text(&result.value.html, path, &result, context)?;
        let pages = Vec::from_iter(path.map(PathBuf::from));
        print_report(&result.value.report, &pages, &context.console);
        Ok(())
    }
}

fn refuse_other_formats(path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default();
    let is_other_format = OTHER_FORMATS
        .iter()
        .any(|other| extension.eq_ignore_ascii_case(other));

    if is_other_format {
        let error = Error::input("the report is an HTML page");
        return Err(error.help("end its name in .html; a browser prints it to PDF"));
    }
    Ok(())
}

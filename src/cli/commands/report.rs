use std::path::PathBuf;

use clap::Args;

use crate::cli::Context;
use crate::cli::input::InputArgs;
use crate::cli::monthly_job::{self, JobArgs};
use crate::cli::output::write_to;
use crate::close;
use crate::close::inputs::{InputFiles, Inputs};
use crate::support::error::{Error, IoContext, Result};

/// Write one HTML page to mail or print: the verdict, charts, differences and the statement
#[derive(Args)]
#[command(after_help = "Example:
  flextoe report archive/ --month 2025-10 --contracts contracts.toml --against books.xlsx -o october.html")]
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
        if self.output.extension().is_some_and(|end| {
            ["pdf", "xlsx", "csv", "docx"]
                .iter()
                .any(|other| end.eq_ignore_ascii_case(other))
        }) {
            return Err(Error::input("the report is an HTML page")
                .help("end its name in .html; a browser prints it to PDF"));
        }
        let options = self.job.options(&self.input.load, context)?;

        let dataset = self
            .input
            .load
            .load_quietly(&self.input.paths, context, false)?;
        let inputs = Inputs::read(
            InputFiles::find(&options, close::inputs::contracts_file(&options)?)?,
            &dataset,
            &options,
        )?;
        context.protect(inputs.paths());
        let (page, report) = close::page::page(&dataset, &inputs, &options)?;
        context.weigh(&report.notices);
        let path = if self.output.as_os_str() == "-" {
            None
        } else {
            Some(self.output)
        };
        write_to(path.as_deref(), context, |out, label| {
            out.write_all(page.as_bytes()).or_cannot("write", label)
        })?;
        monthly_job::tell(&report, path.as_slice(), context);
        Ok(())
    }
}

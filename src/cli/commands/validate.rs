//! `flextoe validate`.

use std::path::PathBuf;

use clap::Args;
use flextoe::{FileReport, Result, ToeFiles};

use crate::cli::arguments::filters::FileFilterArgs;
use crate::cli::arguments::input::RuleArgs;
use crate::cli::context::Context;
use crate::cli::output::{file_unless_dash, print, write_text};
use crate::cli::results::findings::FindingsFormat;
use crate::cli::wording::count;

/// Check files against every rule, and show each finding with its source line
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe validate archive/
  flextoe validate october.zip --strict --format json -o findings.json")]
pub(in crate::cli) struct Validate {
    /// ToE files (.xml, .xml.gz, .zip), folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The form of the findings [default: json for a .json file, else text]
    #[arg(long, value_enum)]
    format: Option<FindingsFormat>,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: FileFilterArgs,
}

impl Validate {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.rules.apply(&mut settings);

        let desk = context.desk(settings);
        let files = ToeFiles::new(&self.paths).with_filter(self.filters.filter());
        let result = context.record(desk.validate(&files)?);

        let validation = &result.value;
        let path = self.output.as_deref().and_then(file_unless_dash);
        let format = self.format.unwrap_or_else(|| FindingsFormat::by_name(path));
        match path {
            Some(_) => write_text(&format.render_plain(validation)?, path, &result, context)?,
            None => print(&format.render(validation)?)?,
        }

        context.console.print_passed_over(&validation.passed_over);
        context.console.print_notices(result.closing_notices());
        context.console.note(totals(&validation.files));
        Ok(())
    }
}

fn totals(files: &[FileReport]) -> String {
    let valid = files.iter().filter(|file| file.valid).count();
    let observations: u64 = files.iter().map(|file| file.observations).sum();
    let errors: u64 = files.iter().map(|file| file.errors).sum();
    let warnings: u64 = files.iter().map(|file| file.warnings).sum();

    format!(
        "{} valid, {} invalid: {}, {}, {}",
        count(valid, "file"),
        files.len() - valid,
        count(observations, "observation"),
        count(errors, "error"),
        count(warnings, "warning"),
    )
}

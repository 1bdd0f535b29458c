//! `flextoe validate`.

use std::path::{Path, PathBuf};

use anstream::adapter::strip_str;
use clap::{Args, ValueEnum};
use flextoe::{Error, FileReport, Result, Severity, ToeFiles, Validation};

use crate::cli::arguments::filters::FileFilterArgs;
use crate::cli::arguments::input::RuleArgs;
use crate::cli::context::Context;
use crate::cli::diagnostics;
use crate::cli::output::{file_unless_dash, print, write_text};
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

#[derive(Clone, Copy, ValueEnum)]
enum FindingsFormat {
    Text,
    Json,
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
        let text = match self.format.unwrap_or_else(|| format_by_name(path)) {
            FindingsFormat::Text => as_text(validation),
            FindingsFormat::Json => as_json(validation)?,
        };
        match path {
            Some(_) => write_text(&strip_str(&text).to_string(), path, &result, context)?,
            None => print(&text)?,
        }

        context.console.print_passed_over(&validation.passed_over);
        context.console.print_notices(result.closing_notices());
        context.console.note(totals(&validation.files));
        Ok(())
    }
}

fn format_by_name(path: Option<&Path>) -> FindingsFormat {
    match path.and_then(Path::extension) {
        Some(extension) if extension.eq_ignore_ascii_case("json") => FindingsFormat::Json,
        _ => FindingsFormat::Text,
    }
}

fn as_text(validation: &Validation) -> String {
    let mut text = String::new();
    for file in &validation.files {
        text += &diagnostics::render(file, Severity::Warning);
    }
    text
}

fn as_json(validation: &Validation) -> Result<String> {
    match serde_json::to_string_pretty(validation) {
        Ok(json) => Ok(json + "\n"),
        Err(cause) => Err(Error::input(format!("cannot write the findings: {cause}"))),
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

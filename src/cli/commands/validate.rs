use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::archive::file_status::excuse;
use crate::archive::find::find;
use crate::archive::survey::survey;
use crate::cli::input::{RuleArgs, ViewFilterArgs, tell_passed_over};
use crate::cli::output::{print, write_to};
use crate::cli::{Context, Outcome, diagnostics};
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::count;
use crate::toe::{FileReport, Severity};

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
    filters: ViewFilterArgs,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum FindingsFormat {
    Text,
    Json,
}

#[derive(Serialize)]
struct Json<'a> {
    files: &'a [FileReport],
    passed_over: &'a [String],
}

impl Validate {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let options = self.rules.options(context)?;
        let mut found = survey(
            &self.paths,
            find(&self.paths, &options)?,
            &options,
            &self.filters.filter(),
            None,
            &context.console,
        )?;
        context.protect(&found.paths);
        context.console.clear_progress();
        let mut files: Vec<FileReport> = Vec::new();
        for file in &found.files {
            match excuse(file) {
                Some(notice) => found.notices.push(notice),
                None => files.push(file.report.clone()),
            }
        }
        if found.files.is_empty() {
            return Err(Error::input("no file passes the filters")
                .help("check --month, --type and --receiver"));
        }
        let invalid = files.iter().filter(|file| !file.valid).count();
        context.raise(Outcome::findings_if(invalid > 0));

        let path = self
            .output
            .as_deref()
            .filter(|path| path.as_os_str() != "-");
        let json_name = path
            .and_then(|path| path.extension())
            .is_some_and(|end| end.eq_ignore_ascii_case("json"));
        let text = if self
            .format
            .map_or(json_name, |format| format == FindingsFormat::Json)
        {
            let json = serde_json::to_string_pretty(&Json {
                files: &files,
                passed_over: &found.passed_over,
            });
            json.map_err(std::io::Error::from)
                .or_cannot("write", "the findings")?
                + "\n"
        } else {
            files
                .iter()
                .map(|file| diagnostics::render(file, Severity::Warning))
                .collect()
        };
        match path {
            None => print(&text)?,
            Some(_) => write_to(path, context, |out, label| {
                write!(out, "{}", anstream::adapter::strip_str(&text)).or_cannot("write", label)
            })?,
        }

        tell_passed_over(&found.passed_over, &context.console);
        context.console.notices(&found.notices);
        let total =
            |of: fn(&FileReport) -> u64, noun: &str| count(files.iter().map(of).sum::<u64>(), noun);
        context.console.note(format!(
            "{} valid, {invalid} invalid: {}, {}, {}",
            count(files.len() - invalid, "file"),
            total(|file| file.observations, "observation"),
            total(|file| file.errors, "error"),
            total(|file| file.warnings, "warning"),
        ));
        Ok(())
    }
}

//! `flextoe status`.

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;
use flextoe::{Result, StatusOptions, parse_date};

use crate::cli::arguments::filters::FileFilterArgs;
use crate::cli::arguments::input::RuleArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::wording::count;

/// Show which months an archive holds, which are due, and when the hub drops them
#[derive(Args)]
#[command(after_help = "\
A file is due by the end of month M+2. A month without activations may have no file.

Examples:
  flextoe status archive/
  flextoe status archive/ --month 2025-01..2025-12 --verify")]
pub(in crate::cli) struct Status {
    /// The archive [default: `archive` under [hub] in flextoe.toml]
    #[arg(value_name = "DIR", env = "FLEXTOE_ARCHIVE")]
    archive: Option<PathBuf>,
    /// The date to judge by [default: today in Brussels]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    today: Option<NaiveDate>,
    /// Check every fetched file against its SHA-256 in the manifest
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: FileFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Status {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.rules.apply(&mut settings);
        self.output.apply(&mut settings);
        if self.archive.is_some() {
            settings.hub.archive = self.archive;
        }
        let mut options = StatusOptions::default();
        options.today = self.today;
        let desk = context.desk(settings);

        if self.verify {
            let result = context.record(desk.verify_archive()?);

            let files = count(result.value, "file");
            let faults = count(result.failures.len(), "fault");
            let line = format!("Verified {files} against the manifest: {faults}");
            context.console.note(line);

            // Of an archive without one sound file, there is nothing more to show.
            if result.value > 0 && result.failures.len() == result.value {
                return Ok(());
            }
        }

        let result = context.record(desk.status(&self.filters.filter(), &options)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}

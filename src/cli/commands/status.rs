use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;

use crate::archive::coverage::{self, Standing};
use crate::archive::{Dataset, LoadOptions, manifest};
use crate::cli::input::{RuleArgs, ViewFilterArgs, date};
use crate::cli::output::OutputArgs;
use crate::cli::{Context, Outcome};
use crate::market::Month;
use crate::market::calendar::today;
use crate::notice::{Message, NoticeSeverity};
use crate::support::error::Result;
use crate::support::text::count;

/// Show which months an archive holds, which are due, and when the hub drops them
#[derive(Args)]
#[command(
    after_help = "A file is due by the end of month M+2. A month without activations may have no file.

Examples:
  flextoe status archive/
  flextoe status archive/ --month 2025-01..2025-12 --verify"
)]
pub(in crate::cli) struct Status {
    /// The archive [default: `archive` under [hub] in flextoe.toml]
    #[arg(value_name = "DIR", env = "FLEXTOE_ARCHIVE")]
    archive: Option<PathBuf>,
    /// The date to judge by [default: today in Brussels]
    #[arg(long, value_name = "DATE", value_parser = date)]
    today: Option<NaiveDate>,
    /// Check every fetched file against its SHA-256 in the manifest
    #[arg(long)]
    verify: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    filters: ViewFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Status {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let (console, archive) = (
            &context.console,
            context.settings.hub.archive(self.archive.as_ref())?,
        );
        if self.verify {
            let (files, faults) = manifest::verify(&archive)?;
            faults.iter().for_each(|fault| {
                console.error(format!(
                    "{fault}\nhelp: run `flextoe fetch` to fetch it again, or restore it from a backup"
                ))
            });
            console.note(format!(
                "Verified {} against the manifest: {}",
                count(files, "file"),
                count(faults.len(), "fault")
            ));
            context.raise(Outcome::findings_if(!faults.is_empty()));
            if faults.len() == files && files > 0 {
                return Ok(());
            }
        }
        // All months are read, so that a type and receiver is known even if the months asked for lack it.
        let (mut filter, today) = (self.filters.filter(), self.today.unwrap_or_else(today));
        let months = std::mem::take(&mut filter.months);
        let options = LoadOptions {
            read: self.rules.options(context)?,
            filter,
            ..LoadOptions::default()
        };
        let dataset = Dataset::scan(std::slice::from_ref(&archive), &options, console)?;
        console.clear_progress();
        context.protect(
            dataset
                .paths
                .iter()
                .chain([&archive.join(manifest::MANIFEST)]),
        );
        console.notices(
            dataset
                .notices()
                .iter()
                .filter(|notice| notice.severity() > NoticeSeverity::Note),
        );
        let lines = coverage::coverage(&dataset, &months, today);
        let with = |standing: Standing| {
            lines
                .iter()
                .filter(|line| line.standing == standing)
                .count()
        };
        let unplaced: Vec<usize> = dataset
            .unusable()
            .filter(|&file| dataset.months_of(file).is_empty())
            .collect();
        for file in dataset.unusable() {
            let is_asked = |month: &Month| {
                months.is_empty() || months.iter().any(|months| months.contains(*month))
            };
            if unplaced.contains(&file) || dataset.months_of(file).iter().any(is_asked) {
                let path = &dataset.files[file].report.path;
                console.error(format!(
                    "{path} is {}\nhelp: {}",
                    dataset.describe(file),
                    dataset.way_out(file)
                ));
            }
        }
        context.raise(Outcome::findings_if(
            with(Standing::Missing) + with(Standing::Invalid) + unplaced.len() > 0,
        ));
        self.output.rows(context, &coverage::columns(), |table| {
            coverage::write_rows(&lines, today, table)
        })?;
        if with(Standing::Missing) > 0 {
            context.say(Message::FilesOverdue {
                files: with(Standing::Missing) as u64,
            });
        }
        Ok(())
    }
}

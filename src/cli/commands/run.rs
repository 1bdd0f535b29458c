//! `flextoe run`.

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;
use flextoe::{CsvStyle, Notice, Result, RunOptions, ToeFiles, parse_date};

#[cfg(feature = "sftp")]
use crate::cli::arguments::hub::HubArgs;
use crate::cli::arguments::input::LoadArgs;
use crate::cli::arguments::monthly_job::{JobArgs, ResultsFolderArgs};
use crate::cli::context::Context;
use crate::cli::results::monthly_job::print_report;

/// Do the whole monthly job: validate, convert, reconcile, settle and report
#[derive(Args)]
#[command(after_help = "\
Each month gets a folder with volumes.csv, volumes.parquet, workbook.xlsx, report.html and run.json.
A ledger remembers every amount, so that a change is told until it is accepted.
With [mail] in flextoe.toml, what is new is mailed to the desk.

Examples:
  flextoe run archive/ --out results
  flextoe run --fetch --out results --contracts contracts.toml --against books.xlsx")]
pub(in crate::cli) struct Run {
    /// ToE files and folders [default: the archive]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    results: ResultsFolderArgs,
    /// First fetch new files from the hub, and prices for the indexes that have a source
    #[cfg(any(feature = "sftp", feature = "price-services"))]
    #[arg(long)]
    fetch: bool,
    /// standard, or excel-be for semicolons and decimal commas
    #[arg(long, value_name = "STYLE")]
    csv_style: Option<CsvStyle>,
    /// The date by which to judge what is overdue [default: today in Brussels]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    today: Option<NaiveDate>,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[cfg(feature = "sftp")]
    #[command(flatten)]
    hub: HubArgs,
}

impl Run {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let loaded = context.load_settings();
        #[cfg(feature = "mail")]
        let loaded = loaded.map_err(|error| self.mail_mistake_in_settings(error, context));

        let mut settings = loaded?;
        self.results.apply(&mut settings);
        self.job.apply(&mut settings);
        self.load.apply(&mut settings);
        #[cfg(feature = "sftp")]
        self.hub.apply(&mut settings);
        if let Some(style) = self.csv_style {
            settings.csv_style = style;
        }

        let desk = context.desk(settings);
        let files = ToeFiles::new(&self.paths).with_filter(self.load.filter());
        let result = context.record(desk.run(&files, &self.options())?);

        let report = &result.value;
        print_report(report, &report.pages, &context.console);
        if report.notices.iter().any(is_open_in_results) {
            let hint = "`flextoe notices` lists these with their ids, for `flextoe accept`";
            context.console.note(hint);
        }
        Ok(())
    }

    #[cfg(feature = "mail")]
    fn mail_mistake_in_settings(&self, error: flextoe::Error, context: &Context) -> flextoe::Error {
        let Some(mut settings) = flextoe::Settings::load_for_mail(context.config()) else {
            return error;
        };
        self.results.apply(&mut settings);
        self.job.apply(&mut settings);
        context.desk(settings).mail_failure(error, &self.options())
    }

    fn options(&self) -> RunOptions {
        let mut options = RunOptions::default();
        options.tolerance = self.job.tolerance();
        options.today = self.today;
        #[cfg(any(feature = "sftp", feature = "price-services"))]
        {
            options.fetch = self.fetch;
        }
        options
    }
}

/// Mail is sent after the results are written, so its failure is not among them.
fn is_open_in_results(notice: &Notice) -> bool {
    notice.needs_attention() && notice.kind() != "mail-failed"
}

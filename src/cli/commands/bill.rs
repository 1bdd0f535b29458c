//! `flextoe bill`.

use std::path::PathBuf;

use chrono::NaiveDate;
use clap::Args;
use flextoe::{BillOptions, Result, ToeFiles, parse_date};

use crate::cli::arguments::input::LoadArgs;
use crate::cli::arguments::monthly_job::{JobArgs, ResultsFolderArgs};
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;
use crate::cli::results::billing::{print_before_rows, print_outcome};

/// Do the monthly job, and list or issue the Peppol invoices and credit notes that are due
#[derive(Args)]
#[command(after_help = "\
It needs `we`, [billing] and [companies] in flextoe.toml. The documents go to issued/ in the results
folder; your own access point sends them. An account in doubt is held back, with exit code 1.

Examples:
  flextoe bill --month 2025-10
  flextoe bill --month 2025-10 --issue")]
#[command(mut_arg("regime", |regime| regime.hide(true)))]
#[command(mut_arg("access_point", |access_point| access_point.hide(true)))]
pub(in crate::cli) struct Bill {
    /// ToE files and folders [default: the archive]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Issue the documents; without this, they are only listed
    #[arg(long)]
    issue: bool,
    /// The date of issue [default: today in Brussels]
    #[arg(long, value_name = "DATE", value_parser = parse_date)]
    today: Option<NaiveDate>,
    #[command(flatten)]
    results: ResultsFolderArgs,
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    load: LoadArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Bill {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.results.apply(&mut settings);
        self.job.apply(&mut settings);
        self.load.apply(&mut settings);
        self.output.apply(&mut settings);

        // A mistake in these flags must show before anything is issued.
        let destination = self.output.destination(&settings)?;

        let mut options = BillOptions::default();
        options.issue = self.issue;
        options.today = self.today;
        options.tolerance = self.job.tolerance();

        let desk = context.desk(settings);
        let files = ToeFiles::new(&self.paths).with_filter(self.load.filter());
        let result = context.record(desk.bill(&files, &options)?);

        // The documents are issued even if their list cannot be written, so that is always said.
        print_before_rows(&result, &context.console);
        let written = destination.write_rows(&result.value.rows, &result, context);
        print_outcome(&result, &options, &context.console);
        written
    }
}

//! `flextoe notices`.

use clap::Args;
use flextoe::{Months, Result};

use crate::cli::arguments::monthly_job::ResultsFolderArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// List what the monthly job has to tell, the largest amount first
#[derive(Args)]
#[command(after_help = "\
The exit code is 1 while a notice that needs attention is open.

Example:
  flextoe notices --out results")]
pub(in crate::cli) struct Notices {
    #[command(flatten)]
    results: ResultsFolderArgs,
    /// Only these months
    #[arg(long, value_delimiter = ',')]
    month: Vec<Months>,
    #[command(flatten)]
    output: OutputArgs,
}

impl Notices {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.results.apply(&mut settings);
        self.output.apply(&mut settings);

        let desk = context.desk(settings);
        let result = context.record(desk.notices(&self.month)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_rows(&result.value, &result, context)
    }
}

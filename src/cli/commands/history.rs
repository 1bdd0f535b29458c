//! `flextoe history`.

use clap::Args;
use flextoe::Result;

use crate::cli::arguments::filters::SeriesFilterArgs;
use crate::cli::arguments::monthly_job::ResultsFolderArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// List every version of every statement line, with what changed it
#[derive(Args)]
#[command(after_help = "Example:
  flextoe history --out results --month 2025-10 -o history.xlsx")]
pub(in crate::cli) struct History {
    #[command(flatten)]
    results: ResultsFolderArgs,
    #[command(flatten)]
    filters: SeriesFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl History {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.results.apply(&mut settings);
        self.output.apply(&mut settings);

        let desk = context.desk(settings);
        let result = context.record(desk.history(&self.filters.filter())?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}

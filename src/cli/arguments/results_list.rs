//! The flags of the commands that list rows from the results folder under a filter.

use clap::Args;
use flextoe::{Desk, Filter, JobResult, Result, Rows};

use super::filters::SeriesFilterArgs;
use super::monthly_job::ResultsFolderArgs;
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

#[derive(Args)]
pub(in crate::cli) struct ResultsListArgs {
    #[command(flatten)]
    results: ResultsFolderArgs,
    #[command(flatten)]
    filters: SeriesFilterArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl ResultsListArgs {
    /// Does `job` as the flags ask, and writes its rows.
    pub(in crate::cli) fn write(
        self,
        context: &Context,
        job: fn(&Desk, &Filter) -> Result<JobResult<Rows>>,
    ) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.results.apply(&mut settings);
        self.output.apply(&mut settings);

        let desk = context.desk(settings);
        let result = context.record(job(&desk, &self.filters.filter())?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}

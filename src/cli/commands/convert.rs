use clap::Args;

use crate::cli::Context;
use crate::cli::input::InputArgs;
use crate::cli::output::OutputArgs;
use crate::settlement::convert;
use crate::support::error::Result;

/// Write one row per observation
#[derive(Args)]
#[command(after_help = "Examples:
  flextoe convert archive/ --month 2025-10 -o october.xlsx
  flextoe convert archive/ --type TOE02 --csv-style excel-be -o volumes.csv")]
pub(in crate::cli) struct Convert {
    /// Give every series a row for every quarter-hour, with zero where the file has none
    #[arg(long)]
    fill_zeros: bool,
    /// Keep superseded revisions too; file_id tells them apart
    #[arg(long)]
    all_revisions: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Convert {
    pub(super) fn run(mut self, context: &Context) -> Result<()> {
        self.input.load.all_revisions = self.all_revisions;
        let dataset = self.input.load(context)?;
        self.output.rows(context, &convert::columns(), |table| {
            convert::write_rows(dataset.revisions(), self.fill_zeros, table, &context.console)
        })
    }
}

//! `flextoe summary`.

use clap::Args;
use flextoe::{Per, Result, SummaryOptions};

use crate::cli::arguments::input::InputArgs;
use crate::cli::arguments::values::{Grouping, parse_grouping};
use crate::cli::context::Context;
use crate::cli::output::OutputArgs;

/// Total the volumes per party and period
#[derive(Args)]
#[command(after_help = "\
Rows stay apart by file type and receiver: TOE01, TOE02 and TOE04 show the same energy.

Examples:
  flextoe summary archive/ --month 2025-10
  flextoe summary archive/ --type TOE02 --by fsp,regime --per day -o daily.xlsx")]
pub(in crate::cli) struct Summary {
    /// Any of supplier, brp, fsp, access_point, regime, supply_direction, delivery_direction,
    /// direction (both), or none [default: all but delivery_direction]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', value_parser = parse_grouping)]
    by: Vec<Grouping>,
    /// month, day, hour or quarter-hour
    #[arg(long, default_value_t = Per::Month, value_name = "PERIOD")]
    per: Per,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

impl Summary {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut settings = context.load_settings()?;
        self.input.apply(&mut settings);
        self.output.apply(&mut settings);

        let mut options = SummaryOptions::default();
        options.per = self.per;
        if !self.by.is_empty() {
            options.by = self.by.into_iter().flat_map(|by| by.columns).collect();
        }

        let desk = context.desk(settings);
        let result = context.record(desk.summary(&self.input.files(), &options)?);

        let destination = self.output.destination(desk.settings())?;
        destination.write_result(&result, context)
    }
}

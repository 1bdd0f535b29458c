use clap::Args;

use crate::cli::Context;
use crate::cli::input::InputArgs;
use crate::cli::output::OutputArgs;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::volumes::summary::{DEFAULT_BY, Per};

/// Total the volumes per party and period
#[derive(Args)]
#[command(
    after_help = "Rows stay apart by file type and receiver: TOE01, TOE02 and TOE04 show the same energy.

Examples:
  flextoe summary archive/ --month 2025-10
  flextoe summary archive/ --type TOE02 --by fsp,regime --per day -o daily.xlsx"
)]
pub(in crate::cli) struct Summary {
    /// Any of supplier, brp, fsp, access_point, regime, supply_direction, delivery_direction, direction (both), or
    /// none [default: all but delivery_direction]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',', value_parser = key_columns)]
    by: Vec<&'static [KeyColumn]>,
    /// month, day, hour or quarter-hour
    #[arg(long, default_value_t = Per::Month, value_name = "PERIOD")]
    per: Per,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
}

fn key_columns(name: &str) -> Result<&'static [KeyColumn]> {
    Ok(match name.trim().to_ascii_lowercase().as_str() {
        "" | "none" => &[],
        "direction" => &[KeyColumn::SupplyDirection, KeyColumn::DeliveryDirection],
        _ => std::slice::from_ref(&KeyColumn::ALL[name.parse::<KeyColumn>()? as usize]),
    })
}

impl Summary {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let mut by = if self.by.is_empty() {
            DEFAULT_BY.to_vec()
        } else {
            self.by.concat()
        };
        let mut seen = std::collections::HashSet::new();
        by.retain(|&column| seen.insert(column));
        let dataset = self.input.load(context)?;
        self.output.rows(
            context,
            &crate::volumes::summary_rows::columns(&by),
            |table| {
                crate::volumes::summary_rows::write_rows(dataset.revisions(), &by, self.per, table)
            },
        )
    }
}

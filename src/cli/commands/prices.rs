//! `flextoe prices`.

use clap::{Args, Subcommand};
use flextoe::{FetchPricesOptions, Months, Result};

use crate::cli::arguments::contracts::ContractArgs;
use crate::cli::context::Context;
use crate::cli::wording::list_months;

/// Fetch prices from ENTSO-E and Elia
#[derive(Subcommand)]
#[command(after_help = "Example:
  flextoe prices fetch --contracts contracts.toml --month 2025-10")]
pub(in crate::cli) enum Prices {
    /// Fill the folder of each index that has a `source`
    Fetch(FetchPrices),
}

#[derive(Args)]
#[command(after_help = "ENTSO-E needs a token in FLEXTOE_ENTSOE_TOKEN.

Example:
  flextoe prices fetch --contracts contracts.toml --month 2025-01..2025-10")]
pub(in crate::cli) struct FetchPrices {
    #[command(flatten)]
    contracts: ContractArgs,
    /// A month such as 2025-10, or a range such as 2025-01..2025-06 or 2025-07..
    #[arg(long, required = true, value_delimiter = ',')]
    month: Vec<Months>,
    /// Ask again for months that are complete and final, to find corrections
    #[arg(long)]
    reload: bool,
}

impl Prices {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let Self::Fetch(arguments) = self;
        let mut settings = context.load_settings()?;
        arguments.contracts.apply(&mut settings);
        let mut options = FetchPricesOptions::default();
        options.reload = arguments.reload;

        let desk = context.desk(settings);
        let result = context.record(desk.fetch_prices(&arguments.month, &options)?);

        context.console.print_notices(result.closing_notices());
        if result.notices.is_empty() {
            let months = list_months(&result.value);
            let line = format!("Every quarter-hour of {months} has its prices");
            context.console.note(line);
        }
        Ok(())
    }
}

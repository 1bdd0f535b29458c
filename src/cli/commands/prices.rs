use std::collections::BTreeSet;

use clap::Subcommand;

use crate::cli::Context;
use crate::cli::money::{self, ContractArgs};
use crate::cli::settings::variable;
use crate::market::calendar::today;
use crate::market::{Month, Months};
use crate::prices::services::PriceServices;
use crate::support::error::{Error, Result};
use crate::support::text::some_of;

/// Fetch prices from ENTSO-E and Elia
#[derive(Subcommand)]
#[command(
    after_help = "Example:\n  flextoe prices fetch --contracts contracts.toml --month 2025-10"
)]
pub(in crate::cli) enum Prices {
    /// Fill the folder of each index that has a `source`
    #[command(after_help = "ENTSO-E needs a token in FLEXTOE_ENTSOE_TOKEN.

Example:
  flextoe prices fetch --contracts contracts.toml --month 2025-01..2025-10")]
    Fetch {
        #[command(flatten)]
        contracts: ContractArgs,
        /// A month such as 2025-10, or a range such as 2025-01..2025-06 or 2025-07..
        #[arg(long, required = true, value_delimiter = ',')]
        month: Vec<Months>,
        /// Ask again for months that are complete and final, to find corrections
        #[arg(long)]
        reload: bool,
    },
}

pub(super) fn services(context: &Context) -> PriceServices {
    let mut services = PriceServices::default();
    services.entsoe_url = variable("ENTSOE_API_URL").or(context.settings.entsoe.api_url.clone());
    services.elia_url = variable("ELIA_API_URL").or(context.settings.elia.api_url.clone());
    variable("ENTSOE_TOKEN")
        .into_iter()
        .for_each(|token| services.set_entsoe_token(token));
    services
}

impl Prices {
    pub(super) fn run(self, context: &Context) -> Result<()> {
        let Self::Fetch {
            contracts,
            month,
            reload,
        } = self;
        let contracts = contracts.path(context).ok_or_else(money::none_named)?;
        if month.iter().any(|months| months.ends().0.is_none()) {
            return Err(
                Error::input("the range has no first month").help("write it like 2025-01..2025-06")
            );
        }
        let now = Month::of(today());
        let months: BTreeSet<Month> = month
            .iter()
            .flat_map(|months| months.closed_by(now, now).iter())
            .collect();
        let mut services = services(context);
        services.reload = reload;
        let notices =
            crate::settle::fetch_prices(contracts, &Vec::from_iter(months.clone()), &services)?;
        context.tell(&notices);
        if notices.is_empty() {
            context.console.note(format!(
                "Every quarter-hour of {} has its prices",
                some_of(months, 6, ", ")
            ));
        }
        Ok(())
    }
}

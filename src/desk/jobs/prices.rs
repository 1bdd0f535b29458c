//! Fetching prices from ENTSO-E and Elia.

use std::collections::BTreeSet;

use crate::desk::result::JobResult;
use crate::desk::setup::Desk;
use crate::market::calendar::today;
use crate::market::{Month, Months};
use crate::settle;
use crate::support::error::{Error, Result};

/// The choices for [`Desk::fetch_prices`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FetchPricesOptions {
    /// Whether to ask again for months that are complete and final, to find corrections.
    pub reload: bool,
}

impl Desk {
    /// Fills the folder of each index in the contracts that has a `source`, and gives the months.
    ///
    /// A range without a last month runs up to this one. The notices name the months that are
    /// incomplete and those that failed, so without any, every quarter-hour has its prices.
    ///
    /// # Errors
    /// A range has no first month, or the contracts cannot be read or have no such index.
    ///
    /// # Example
    /// This example calls a price service, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::{Desk, FetchPricesOptions, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// let result = desk.fetch_prices(&["2025-07..".parse()?], &FetchPricesOptions::default())?;
    ///
    /// for notice in &result.notices {
    ///     println!("{notice}");
    /// }
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fetch_prices(
        &self,
        ranges: &[Months],
        options: &FetchPricesOptions,
    ) -> Result<JobResult<Vec<Month>>> {
        let mut log = self.start_job();
        let contracts = self.settings.contracts_path()?;
        let months = months_up_to_now(ranges)?;
        let mut services = self.settings.price_services();
        services.reload = options.reload;

        let notices = settle::fetch_prices(contracts, &months, &services)?;

        log.add_closing_notices(&notices);
        Ok(log.finish(months))
    }
}

/// Each month of the ranges once, in order.
fn months_up_to_now(ranges: &[Months]) -> Result<Vec<Month>> {
    let now = Month::of(today());

    let mut months = BTreeSet::new();
    for range in ranges {
        if range.first().is_none() {
            let error = Error::input("the range has no first month");
            return Err(error.help("write it like 2025-01..2025-06"));
        }
        months.extend(range.closed_by(now, now).iter());
    }
    Ok(months.into_iter().collect())
}

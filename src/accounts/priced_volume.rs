//! A series with the price and the unrounded amount of each of its quarter-hours.

use crate::market::money::Exact;
use crate::market::{Power, QuarterHour, Series};
use crate::settle::pricing::Pricer;
use crate::settle::terms::ContractNumber;
use crate::support::error::Result;

/// One quarter-hour of a series. It has a price only if a contract gives it one.
pub(crate) struct PricedVolume {
    pub(crate) quarter_hour: QuarterHour,
    pub(crate) power: Power,
    #[cfg_attr(
        not(feature = "web"),
        expect(dead_code, reason = "a dispute sheet names no contract")
    )]
    pub(crate) contract: Option<ContractNumber>,
    pub(crate) price: Option<Exact>,
    pub(crate) amount: Option<Exact>,
}

impl PricedVolume {
    /// Prices each quarter-hour of a series.
    pub(crate) fn all_of(series: &Series, pricer: &mut Pricer<'_>) -> Result<Vec<Self>> {
        let contracts = pricer.contracts;
        let matching = contracts.matching(series.start.month(), &series.key);

        let mut volumes = Vec::new();
        for (quarter_hour, power) in series.volumes() {
            let net_power = power.times(series.key.sign());
            let contract = contracts.first_holding(&matching, quarter_hour);
            let priced = match contract {
                Some(contract) => pricer.price_volume(contract, quarter_hour, net_power)?,
                None => None,
            };
            volumes.push(Self {
                quarter_hour,
                power,
                contract,
                price: priced.as_ref().map(|priced| priced.price),
                amount: priced.as_ref().map(|priced| priced.amount),
            });
        }
        Ok(volumes)
    }

    /// Lists the quarter-hours of a series for which no contracts were given.
    #[cfg(feature = "web")]
    pub(crate) fn without_prices(series: &Series) -> Vec<Self> {
        let unpriced = |(quarter_hour, power)| Self {
            quarter_hour,
            power,
            contract: None,
            price: None,
            amount: None,
        };
        series.volumes().map(unpriced).collect()
    }
}

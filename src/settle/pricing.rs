//! Working out a contract's price in a quarter-hour, and recording what could not be priced.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::contracts::Contracts;
use super::index::IndexNumber;
use super::terms::{Contract, ContractNumber};
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour, Regime, SeriesKey};
use crate::notice::{Between, Message, Name, Notice};
use crate::prices::{Price, like_per_kwh};
use crate::support::error::{Error, Result};

/// The cache of prices is emptied when it holds more than this many, to bound its memory.
const MOST_CACHED_PRICES: usize = 100_000;

/// Prices volumes under some contracts.
///
/// Where an index lacks a value, a price is `None`. [`finish`](Self::finish) reports those gaps.
pub(crate) struct Pricer<'a> {
    pub(crate) contracts: &'a Contracts,
    cached_prices: foldhash::HashMap<(ContractNumber, QuarterHour), Option<Exact>>,
    cached_means: HashMap<(IndexNumber, Month), Option<Price>>,
    /// The quarter-hours for which an index was needed and had no value.
    missing: QuartersByIndex,
    /// The quarter-hours for which an index gave a value that may still change.
    provisional: QuartersByIndex,
    /// The months in which an index gave a value that has no unit, and looks like one per kWh.
    like_per_kwh: BTreeSet<(Month, IndexNumber)>,
    /// The CSM series that have volume without a contract.
    without_contract: BTreeSet<(Month, SeriesKey)>,
}

/// The volume of one quarter-hour, with its price and its unrounded amount.
pub(crate) struct PricedVolume {
    /// The energy, which is positive if the FSP pays for it at a positive price.
    pub(crate) mwh: Exact,
    /// The price in EUR/MWh.
    pub(crate) price: Exact,
    pub(crate) amount: Exact,
}

/// Returns the error for an amount that does not fit in an [`Exact`].
pub(crate) fn too_many_digits() -> Error {
    Error::input("an amount has too many digits to be worked out exactly")
        .help("write prices and factors with fewer decimals")
}

impl<'a> Pricer<'a> {
    pub(crate) fn new(contracts: &'a Contracts) -> Self {
        Self {
            contracts,
            cached_prices: foldhash::HashMap::default(),
            cached_means: HashMap::new(),
            missing: QuartersByIndex::default(),
            provisional: QuartersByIndex::default(),
            like_per_kwh: BTreeSet::new(),
            without_contract: BTreeSet::new(),
        }
    }

    /// Records that some volume of a series has no contract. Only CSM volume must have one.
    pub(crate) fn note_without_contract(&mut self, month: Month, key: &SeriesKey) {
        if key.regime == Some(Regime::Csm) {
            self.without_contract.insert((month, key.clone()));
        }
    }

    /// Prices the net power of one quarter-hour, which is up minus down.
    #[inline]
    pub(crate) fn price_volume(
        &mut self,
        contract: ContractNumber,
        quarter: QuarterHour,
        net: Power,
    ) -> Result<Option<PricedVolume>> {
        let Some(price) = self.price_per_mwh(contract, quarter)? else {
            return Ok(None);
        };

        let sign = self.contracts.list[contract].sign();
        let mwh = Exact::mwh(net.times(sign).over_quarter_hour());
        let amount = mwh.times(price).ok_or_else(too_many_digits)?;
        Ok(Some(PricedVolume { mwh, price, amount }))
    }

    /// Returns a contract's price in a quarter-hour.
    pub(crate) fn price_per_mwh(
        &mut self,
        contract: ContractNumber,
        quarter: QuarterHour,
    ) -> Result<Option<Exact>> {
        match self.cached_prices.get(&(contract, quarter)) {
            Some(&price) => Ok(price),
            None => self.calculate_and_cache(contract, quarter),
        }
    }

    fn calculate_and_cache(
        &mut self,
        contract: ContractNumber,
        quarter: QuarterHour,
    ) -> Result<Option<Exact>> {
        let price = match self.unbounded_price(contract, quarter)? {
            Some(price) => Some(apply_floor_and_cap(price, &self.contracts.list[contract])?),
            None => None,
        };

        if self.cached_prices.len() > MOST_CACHED_PRICES {
            self.cached_prices.clear();
        }
        self.cached_prices.insert((contract, quarter), price);
        Ok(price)
    }

    /// Returns a contract's price before its floor and its cap are applied.
    pub(super) fn unbounded_price(
        &mut self,
        contract: ContractNumber,
        quarter: QuarterHour,
    ) -> Result<Option<Exact>> {
        let terms = &self.contracts.list[contract];
        let mut price = Exact::from(terms.fixed);
        let mut is_complete = true;

        // The loop goes on after a gap, so that every index that lacks a value is reported.
        for &(factor, index) in &terms.factors {
            let Some(index_price) = self.index_value(index, quarter) else {
                is_complete = false;
                continue;
            };
            if index_price.provisional {
                self.provisional.of(index).insert(quarter);
            }
            let prices = self.contracts.index_prices(index);
            if prices.looks_like_per_kwh(index_price, quarter) {
                self.like_per_kwh.insert((quarter.month(), index));
            }
            if is_complete {
                price = Exact::from(factor)
                    .times(index_price.value.into())
                    .and_then(|part| price.plus(part))
                    .ok_or_else(too_many_digits)?;
            }
        }
        Ok(is_complete.then_some(price))
    }

    /// Returns an index's value in a quarter-hour, which is its price or else its month's mean.
    pub(super) fn index_value(
        &mut self,
        index: IndexNumber,
        quarter: QuarterHour,
    ) -> Option<Price> {
        if let Some(decimals) = self.contracts.index_terms(index).mean_decimals {
            return self.monthly_mean(index, quarter, decimals);
        }

        let price = self.contracts.index_prices(index).at(quarter);
        if price.is_none() {
            self.missing.of(index).insert(quarter);
        }
        price
    }

    fn monthly_mean(
        &mut self,
        index: IndexNumber,
        quarter: QuarterHour,
        decimals: u32,
    ) -> Option<Price> {
        let month = quarter.month();
        if let Some(&mean) = self.cached_means.get(&(index, month)) {
            return mean;
        }

        let prices = self.contracts.index_prices(index);
        let mean = prices.mean(month, decimals);
        self.cached_means.insert((index, month), mean);

        // A mean needs every price of its month, so all the gaps count as missing.
        if mean.is_none() {
            let missing = self.missing.of(index);
            let quarters = QuarterHour::each_in(&month.span());
            missing.extend(quarters.filter(|&other| prices.at(other).is_none()));

            // A mean with too many digits fails without any gap, and must be reported too.
            if missing.is_empty() {
                missing.insert(quarter);
            }
        }
        mean
    }

    /// Returns notices about the prices that were used, and may be in another unit.
    pub(crate) fn doubts(&self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for &(month, index) in &self.like_per_kwh {
            notices.push(like_per_kwh(&self.contracts.index_terms(index).name, month));
        }
        notices
    }

    /// Returns notices about what could not be priced, and about prices that may still change.
    pub(crate) fn finish(self) -> Vec<Notice> {
        let mut notices = self.doubts();
        for (month, key) in self.without_contract {
            notices.push(Notice::new(Message::ContractMissing { key }).in_month(month));
        }

        for group in self.missing.by_month(self.contracts) {
            let message = Message::PriceMissing {
                index: group.index,
                quarters: group.count,
                between: group.between,
            };
            notices.push(Notice::new(message).in_month(group.month));
        }

        for group in self.provisional.by_month(self.contracts) {
            let message = Message::PriceProvisional {
                index: group.index,
                quarters: group.count,
                between: group.between,
            };
            notices.push(Notice::new(message).in_month(group.month));
        }
        notices
    }
}

fn apply_floor_and_cap(mut price: Exact, contract: &Contract) -> Result<Exact> {
    if let Some(floor) = contract.floor.map(Exact::from)
        && price.compare(floor).ok_or_else(too_many_digits)? == Ordering::Less
    {
        price = floor;
    }
    if let Some(cap) = contract.cap.map(Exact::from)
        && price.compare(cap).ok_or_else(too_many_digits)? == Ordering::Greater
    {
        price = cap;
    }
    Ok(price)
}

/// A set of quarter-hours for each index.
#[derive(Default)]
struct QuartersByIndex(BTreeMap<IndexNumber, BTreeSet<QuarterHour>>);

/// The quarter-hours of one index in one month, as a notice describes them.
struct QuartersOfMonth {
    index: Name,
    month: Month,
    count: u64,
    between: Between,
}

impl QuartersByIndex {
    fn of(&mut self, index: IndexNumber) -> &mut BTreeSet<QuarterHour> {
        self.0.entry(index).or_default()
    }

    fn by_month(self, contracts: &Contracts) -> Vec<QuartersOfMonth> {
        let mut groups = Vec::new();
        for (index, quarters) in self.0 {
            let quarters: Vec<QuarterHour> = quarters.into_iter().collect();
            for of_month in quarters.chunk_by(|a, b| a.month() == b.month()) {
                let first = of_month[0];
                let last = of_month[of_month.len() - 1];
                groups.push(QuartersOfMonth {
                    index: Name(contracts.index_terms(index).name.clone()),
                    month: first.month(),
                    count: of_month.len() as u64,
                    between: Between(first, last),
                });
            }
        }
        groups
    }
}

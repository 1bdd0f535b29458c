//! A contract's price in a quarter-hour, and an account of the prices that were lacking.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Contracts;
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour, Regime, SeriesKey};
use crate::notice::{Between, Message, Name, Notice};
use crate::prices::Price;
use crate::support::error::{Error, Result};

pub(crate) struct Pricer<'a> {
    pub(crate) contracts: &'a Contracts,
    prices: foldhash::HashMap<(usize, QuarterHour), Option<Exact>>,
    means: HashMap<(usize, Month), Option<Price>>,
    /// Quarter-hours by index.
    missing: BTreeMap<usize, BTreeSet<QuarterHour>>,
    provisional: BTreeMap<usize, BTreeSet<QuarterHour>>,
    without_contract: BTreeSet<(Month, SeriesKey)>,
}

/// One quarter-hour's volume, priced.
pub(crate) struct Priced {
    /// Positive where the FSP pays for it at a positive price.
    pub(crate) mwh: Exact,
    pub(crate) price: Exact,
    pub(crate) amount: Exact,
}

pub(crate) fn too_many_digits() -> Error {
    Error::input("an amount has too many digits to be worked out exactly")
        .help("write prices and factors with fewer decimals")
}

impl<'a> Pricer<'a> {
    pub(crate) fn new(contracts: &'a Contracts) -> Self {
        let (prices, means, missing, provisional, without_contract) = Default::default();
        Self {
            contracts,
            prices,
            means,
            missing,
            provisional,
            without_contract,
        }
    }

    pub(crate) fn note_without_contract(&mut self, month: Month, key: &SeriesKey) {
        if key.regime == Some(Regime::Csm) {
            self.without_contract.insert((month, key.clone()));
        }
    }

    pub(crate) fn name(&self, contract: Option<usize>) -> Option<&'a str> {
        Some(&self.contracts.list[contract?].name)
    }

    /// `net` is up minus down. `None` where an index lacks a value, which [`finish`](Self::finish) reports.
    #[inline]
    pub(crate) fn price(
        &mut self,
        contract: usize,
        quarter: QuarterHour,
        net: Power,
    ) -> Result<Option<Priced>> {
        let price = self.price_of(contract, quarter)?;
        let mwh = Exact::mwh(Power(net.0 * self.contracts.list[contract].sign).over_quarter_hour());
        price
            .map(|price| {
                Ok(Priced {
                    mwh,
                    price,
                    amount: mwh.times(price).ok_or_else(too_many_digits)?,
                })
            })
            .transpose()
    }

    pub(crate) fn price_of(
        &mut self,
        contract: usize,
        quarter: QuarterHour,
    ) -> Result<Option<Exact>> {
        match self.prices.get(&(contract, quarter)) {
            Some(known) => Ok(*known),
            None => self.work_out(contract, quarter),
        }
    }

    /// An index's value in a quarter-hour: its price, or its month's mean.
    pub(super) fn value(&mut self, index: usize, quarter: QuarterHour) -> Option<Price> {
        let (terms, prices) = &self.contracts.indexes[index];
        let Some(decimals) = terms.mean_decimals else {
            return prices.at(quarter).or_else(|| {
                self.missing.entry(index).or_default().insert(quarter);
                None
            });
        };
        *self
            .means
            .entry((index, quarter.month()))
            .or_insert_with_key(|&(_, month)| {
                let gaps = (month.span().start.0..)
                    .map(QuarterHour)
                    .zip(prices.of_month(month))
                    .filter(|(_, price)| price.is_none())
                    .map(|(gap, _)| gap);
                let mean = prices.mean(month, decimals);
                if mean.is_none() {
                    let missing = self.missing.entry(index).or_default();
                    missing.extend(gaps);
                    missing.extend(missing.is_empty().then_some(quarter));
                }
                mean
            })
    }

    /// The price before its floor and its cap.
    pub(super) fn unbounded(
        &mut self,
        contract: usize,
        quarter: QuarterHour,
    ) -> Result<Option<Exact>> {
        let terms = &self.contracts.list[contract];
        let mut price = Some(Exact::from(terms.fixed));
        for &(factor, index) in &terms.factors {
            let Some(known) = self.value(index, quarter) else {
                price = None;
                continue;
            };
            if known.provisional {
                self.provisional.entry(index).or_default().insert(quarter);
            }
            let add = |price: Exact| price.plus(Exact::from(factor).times(known.value.into())?);
            price = price
                .map(|price| add(price).ok_or_else(too_many_digits))
                .transpose()?;
        }
        Ok(price)
    }

    fn work_out(&mut self, contract: usize, quarter: QuarterHour) -> Result<Option<Exact>> {
        let (terms, mut price) = (
            &self.contracts.list[contract],
            self.unbounded(contract, quarter)?,
        );
        for (bound, beyond) in [
            (terms.floor, std::cmp::Ordering::Less),
            (terms.cap, std::cmp::Ordering::Greater),
        ] {
            if let Some((known, bound)) = price.zip(bound.map(Exact::from))
                && known.compare(bound).ok_or_else(too_many_digits)? == beyond
            {
                price = Some(bound);
            }
        }
        if self.prices.len() > 100_000 {
            self.prices.clear();
        }
        self.prices.insert((contract, quarter), price);
        Ok(price)
    }

    /// What could not be priced, and the prices that may still change.
    pub(crate) fn finish(self) -> Vec<Notice> {
        let mut notices = Vec::new();
        for (month, key) in self.without_contract {
            notices.push(Notice::new(Message::ContractMissing { key }).in_month(month));
        }
        for (is_missing, by_index) in [(true, self.missing), (false, self.provisional)] {
            for (number, quarters) in by_index {
                let quarters: Vec<QuarterHour> = quarters.into_iter().collect();
                for of_month in quarters.chunk_by(|a, b| a.month() == b.month()) {
                    let index = Name(self.contracts.indexes[number].0.name.clone());
                    let (quarters, between) = (
                        of_month.len() as u64,
                        Between(of_month[0], of_month[of_month.len() - 1]),
                    );
                    let message = if is_missing {
                        Message::PriceMissing {
                            index,
                            quarters,
                            between,
                        }
                    } else {
                        Message::PriceProvisional {
                            index,
                            quarters,
                            between,
                        }
                    };
                    notices.push(Notice::new(message).in_month(between.0.month()));
                }
            }
        }
        notices
    }
}

//! A contract's price in a quarter-hour, and an account of the prices that were lacking.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Contracts;
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour, Regime, SeriesKey};
use crate::notice::{Between, Message, Name, Notice};
use crate::support::error::{Error, Result};

pub(crate) struct Pricer<'a> {
    pub(crate) contracts: &'a Contracts,
    prices: HashMap<(usize, QuarterHour), Option<Exact>>,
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
        let (missing, provisional, without_contract) = Default::default();
        Self { contracts, prices: HashMap::new(), missing, provisional, without_contract }
    }

    pub(crate) fn contract(&mut self, month: Month, key: &SeriesKey) -> Option<usize> {
        let contract = self.contracts.find(month, key);

        if contract.is_none() && key.regime == Some(Regime::Csm) {
            self.without_contract.insert((month, key.clone()));
        }
        contract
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
            .map(|price| Ok(Priced { mwh, price, amount: mwh.times(price).ok_or_else(too_many_digits)? }))
            .transpose()
    }

    pub(crate) fn price_of(&mut self, contract: usize, quarter: QuarterHour) -> Result<Option<Exact>> {
        match self.prices.get(&(contract, quarter)) {
            Some(known) => Ok(*known),
            None => self.work_out(contract, quarter),
        }
    }

    fn work_out(&mut self, contract: usize, quarter: QuarterHour) -> Result<Option<Exact>> {
        let terms = &self.contracts.list[contract];
        let mut price = Some(Exact::from(terms.fixed));
        for &(factor, index) in &terms.factors {
            let Some(known) = self.contracts.indexes[index].1.at(quarter) else {
                self.missing.entry(index).or_default().insert(quarter);
                price = None;
                continue;
            };
            if known.provisional {
                self.provisional.entry(index).or_default().insert(quarter);
            }
            let add = |price: Exact| price.plus(Exact::from(factor).times(known.value.into())?);
            price = price.map(|price| add(price).ok_or_else(too_many_digits)).transpose()?;
        }
        if self.prices.len() > 100_000 {
            self.prices.clear();
        }
        self.prices.insert((contract, quarter), price);
        Ok(price)
    }

    /// How the price came about, such as `61.32 + 0.2835 * 85.1 (day_ahead)`.
    pub(crate) fn formula(&self, contract: usize, quarter: QuarterHour) -> String {
        let terms = &self.contracts.list[contract];
        let term = |&(factor, index): &(_, usize)| {
            let (name, index) = &self.contracts.indexes[index];
            Some(format!(" + {factor} * {} ({name})", index.at(quarter)?.value))
        };
        terms.fixed.to_string() + &terms.factors.iter().filter_map(term).collect::<String>()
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
                    let index = Name(self.contracts.indexes[number].0.clone());
                    let (quarters, between) =
                        (of_month.len() as u64, Between(of_month[0], of_month[of_month.len() - 1]));
                    let message = if is_missing {
                        Message::PriceMissing { index, quarters, between }
                    } else {
                        Message::PriceProvisional { index, quarters, between }
                    };
                    notices.push(Notice::new(message).in_month(between.0.month()));
                }
            }
        }
        notices
    }
}

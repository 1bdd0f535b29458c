//! A contract's price in a quarter-hour, and an account of the prices that were lacking.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::Contracts;
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour, Regime, SeriesKey};
use crate::support::error::{Error, Result};
use crate::support::text::{count, quote, some_of};

pub(crate) struct Pricer<'a> {
    contracts: &'a Contracts,
    prices: HashMap<(usize, QuarterHour), Option<Exact>>,
    /// Quarter-hours by index.
    missing: BTreeMap<usize, BTreeSet<QuarterHour>>,
    provisional: BTreeMap<usize, BTreeSet<QuarterHour>>,
    without_contract: BTreeSet<(Month, SeriesKey)>,
    pub(crate) used: BTreeSet<usize>,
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
        let (missing, provisional, without_contract, used) = Default::default();
        Self { contracts, prices: HashMap::new(), missing, provisional, without_contract, used }
    }

    pub(crate) fn contract(&mut self, month: Month, key: &SeriesKey) -> Option<usize> {
        let contract = self.contracts.find(month, key);
        self.used.extend(contract);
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
        let price = match self.prices.get(&(contract, quarter)) {
            Some(known) => *known,
            None => self.work_out(contract, quarter)?,
        };
        let mwh = Exact::mwh(Power(net.0 * self.contracts.list[contract].sign).over_quarter_hour());
        price
            .map(|price| Ok(Priced { mwh, price, amount: mwh.times(price).ok_or_else(too_many_digits)? }))
            .transpose()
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

    /// The warnings, or the finding that something could not be priced.
    pub(crate) fn finish(self) -> Result<Vec<String>> {
        let name = |index: usize| quote(&self.contracts.indexes[index].0);
        let mut warnings = Vec::new();
        for (_, contract) in
            self.contracts.list.iter().enumerate().filter(|(number, _)| !self.used.contains(number))
        {
            warnings.push(format!(
                "{}: contract {} matches nothing that an earlier one has not taken",
                contract.place,
                quote(&contract.name)
            ));
        }
        warnings.extend(self.contracts.indexes.iter().flat_map(|(_, index)| index.warnings.iter().cloned()));
        for (&index, quarters) in &self.provisional {
            warnings.push(format!(
                "index {} has prices that are not validated, used in {}",
                name(index),
                describe(quarters)
            ));
        }

        let (mut findings, mut help) = (Vec::new(), Vec::new());
        if !self.without_contract.is_empty() {
            let series = self.without_contract.iter().map(|(month, key)| format!("{month}: {key}"));
            findings.push(format!("CSM volume has no contract:\n  {}", some_of(series, 10, "\n  ")));
            help.push("add a [[contract]] that matches it");
        }
        if !self.missing.is_empty() {
            findings.extend(self.missing.iter().map(|(&index, quarters)| {
                format!("index {} has no price for {}", name(index), describe(quarters))
            }));
            help.push("add the missing prices to the index's `files` (a table that mixes hours and quarter-hours needs an `end` column)");
        }
        if findings.is_empty() {
            return Ok(warnings);
        }
        findings.extend(warnings.iter().map(|warning| format!("note: {warning}")));
        Err(Error::findings(findings.join("\n"))
            .help(format!("{}; or leave those volumes out with a filter", help.join(", and "))))
    }
}

fn describe(quarters: &BTreeSet<QuarterHour>) -> String {
    let last = quarters
        .last()
        .filter(|_| quarters.len() > 3)
        .map(|last| format!(", up to {last}"))
        .unwrap_or_default();
    format!("{}: {}{last}", count(quarters.len(), "quarter-hour"), some_of(quarters, 3, ", "))
}

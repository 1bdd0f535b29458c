//! The quarter-hours behind each account, kept as the run priced them.
//!
//! A page cannot price them itself, since the contracts and the prices may have changed since. A
//! month's entry in the cache has a line for each series and for each difference. The line starts
//! with the account's parties, so that only those of one account need be parsed.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::path::Path;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use crate::accounts::{Account, Dispute, DisputeItem, MonthResult, PricedDifference, PricedVolume};
use crate::archive::Dataset;
use crate::ledger::{Ledger, layout};
use crate::market::money::Exact;
use crate::market::{Energy, Month, Parties, Power, QuarterHour, Series, SeriesKey};
use crate::report::labels::likely_cause_name;
use crate::settle::pricing::Pricer;
use crate::settle::statement::STATEMENT_KEY_COLUMNS;
use crate::support::error::{IoContext, Result};

/// The quarter-hours of one account.
#[derive(Default)]
pub(crate) struct QuarterHours {
    pub(crate) series: Vec<KeptSeries>,
    /// Where the sides of an open matter differ, as the dispute sheet has it.
    pub(crate) differences: Vec<KeptDifference>,
}

#[derive(Serialize, Deserialize)]
enum Line {
    Series(KeptSeries),
    Difference(KeptDifference),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct KeptSeries {
    pub(crate) key: SeriesKey,
    /// All the volumes are under this contract. A series with several is kept once for each.
    pub(crate) contract: Option<String>,
    pub(crate) volumes: Vec<KeptVolume>,
}

/// There are very many of these, so their names in the cache are short.
#[derive(Serialize, Deserialize)]
pub(crate) struct KeptVolume {
    #[serde(rename = "q")]
    quarter_hour_index: i32,
    #[serde(rename = "w")]
    watts: i128,
    #[serde(rename = "p")]
    pub(crate) price: Option<Exact>,
    #[serde(rename = "a")]
    pub(crate) amount: Option<Exact>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct KeptDifference {
    pub(crate) key: SeriesKey,
    pub(crate) first_side: String,
    pub(crate) second_side: String,
    /// The name of the phrase for the likely cause, if there is one.
    pub(crate) cause: Option<String>,
    pub(crate) intervals: Vec<KeptInterval>,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct KeptInterval {
    /// This has the power of the second side, and the amount of the difference.
    #[serde(rename = "v")]
    pub(crate) second: KeptVolume,
    #[serde(rename = "w")]
    first_watts: i128,
    /// How many quarter-hours it lasts. Books may have hours or days.
    #[serde(rename = "n")]
    length: i32,
}

impl KeptVolume {
    pub(crate) fn quarter_hour(&self) -> QuarterHour {
        QuarterHour::from_index(self.quarter_hour_index)
    }

    pub(crate) fn power(&self) -> Power {
        Power::from_watts(self.watts)
    }
}

impl KeptInterval {
    /// Returns its end, if it is longer than a quarter-hour.
    pub(crate) fn end(&self) -> Option<QuarterHour> {
        (self.length > 1).then(|| self.second.quarter_hour().plus(self.length))
    }

    pub(crate) fn first_power(&self) -> Power {
        Power::from_watts(self.first_watts)
    }
}

impl QuarterHours {
    /// Keeps the quarter-hours of a month that has been worked out.
    pub(in crate::close) fn keep(out: &Path, result: &MonthResult, dataset: &Dataset) {
        layout::cache_for_pages(out).store(&result.month.to_string(), |entry| {
            // A part of an account would pass for all of it.
            if dataset.filter.splits_accounts() {
                return Ok(());
            }
            write_series(result, entry).map_err(io::Error::other)?;
            write_differences(result, dataset, entry).map_err(io::Error::other)
        });
    }

    /// Returns whether each month of the results folder has its entry.
    pub(in crate::close) fn are_all_kept(out: &Path) -> bool {
        let cache = layout::cache_for_pages(out);
        let mut months = layout::written_months(out).into_iter();
        months.all(|written| cache.read(&written.month.to_string()).is_some())
    }

    /// Reads an account's quarter-hours, unless those that were kept are not those of its amount.
    pub(crate) fn of(account: &Account, ledger: &Ledger, out: &Path) -> Option<Self> {
        let kept = Self::read(out, account.month, account.parties)?;
        if !account.is_priced() {
            return (!kept.series.is_empty()).then_some(kept);
        }

        let mut recorded = Totals::new();
        for line in ledger.lines_of(account) {
            let total = recorded.entry((line.key.clone(), line.contract.clone()));
            *total.or_default() = Total {
                energy: line.up + line.down,
                amount: line.amount.unwrap_or_default(),
            };
        }
        recorded.retain(|_, total| total.energy != Energy::ZERO);
        (kept.totals()? == recorded).then_some(kept)
    }

    fn read(out: &Path, month: Month, parties: Parties) -> Option<Self> {
        let entry = layout::cache_for_pages(out).read(&month.to_string())?;
        let start = start_of_line(parties);

        let mut kept = Self::default();
        for line in entry.lines() {
            let line = line.ok()?;
            let Some(json) = line.strip_prefix(&start) else {
                continue;
            };
            match serde_json::from_str(json).ok()? {
                Line::Series(series) => kept.series.push(series),
                Line::Difference(difference) => kept.differences.push(difference),
            }
        }
        Some(kept)
    }

    /// Adds the quarter-hours up to lines, each rounded once as in a statement.
    fn totals(&self) -> Option<Totals> {
        let mut sums: BTreeMap<LineId, (Energy, Exact)> = BTreeMap::new();
        for series in &self.series {
            let key = series.key.only(STATEMENT_KEY_COLUMNS);
            let (energy, amount) = sums.entry((key, series.contract.clone())).or_default();
            for volume in &series.volumes {
                *energy += volume.power().over_quarter_hour();
                *amount = amount.plus(volume.amount.unwrap_or_default())?;
            }
        }

        let mut totals = Totals::new();
        for (id, (energy, amount)) in sums {
            let amount = amount.euros()?;
            totals.insert(id, Total { energy, amount });
        }
        Some(totals)
    }
}

/// A line of the statement is known by its key and the name of its contract.
type LineId = (SeriesKey, Option<String>);
type Totals = BTreeMap<LineId, Total>;

#[derive(Default, PartialEq)]
struct Total {
    /// Up and down together.
    energy: Energy,
    amount: Decimal,
}

fn write_series(result: &MonthResult, entry: &mut dyn Write) -> Result<()> {
    let mut pricer = result.contracts.as_deref().map(Pricer::new);
    for revision in &result.counted {
        for listed in revision.entries()? {
            if !listed.key.parties().are_both_named() {
                continue;
            }

            let series = revision.load(&listed)?;
            for (contract, volumes) in by_contract(&series, pricer.as_mut())? {
                let line = Line::Series(KeptSeries {
                    key: series.key.clone(),
                    contract,
                    volumes,
                });
                write_line(series.key.parties(), &line, entry)?;
            }
        }
    }
    Ok(())
}

/// Prices the quarter-hours that have volume, and groups them by the name of their contract.
fn by_contract(
    series: &Series,
    pricer: Option<&mut Pricer<'_>>,
) -> Result<Vec<(Option<String>, Vec<KeptVolume>)>> {
    let contracts = pricer.as_ref().map(|pricer| pricer.contracts);
    let volumes = match pricer {
        Some(pricer) => PricedVolume::all_of(series, pricer)?,
        None => PricedVolume::without_prices(series),
    };

    let mut groups: BTreeMap<Option<&str>, Vec<KeptVolume>> = BTreeMap::new();
    for volume in volumes.iter().filter(|volume| volume.power != Power::ZERO) {
        let name = contracts.and_then(|contracts| contracts.name_of(volume.contract));
        groups.entry(name).or_default().push(KeptVolume {
            quarter_hour_index: volume.quarter_hour.index(),
            watts: volume.power.watts(),
            price: volume.price,
            amount: volume.amount,
        });
    }

    let groups = groups.into_iter();
    Ok(groups
        .map(|(name, volumes)| (name.map(String::from), volumes))
        .collect())
}

fn write_differences(result: &MonthResult, dataset: &Dataset, entry: &mut dyn Write) -> Result<()> {
    for dispute in Dispute::all(result, dataset)? {
        dispute.for_each_item(&mut |item| match item {
            DisputeItem::Difference(priced) if priced.parties.are_both_named() => {
                let line = Line::Difference(kept_difference(&priced));
                write_line(priced.parties, &line, entry)
            }
            _ => Ok(()),
        })?;
    }
    Ok(())
}

fn kept_difference(priced: &PricedDifference) -> KeptDifference {
    let mut intervals = Vec::new();
    for interval in &priced.intervals {
        intervals.push(KeptInterval {
            length: interval.span.end.since(interval.span.start),
            first_watts: interval.left.watts(),
            second: KeptVolume {
                quarter_hour_index: interval.span.start.index(),
                watts: interval.right.watts(),
                price: interval.price,
                amount: interval.amount,
            },
        });
    }

    let difference = &priced.difference;
    KeptDifference {
        key: difference.key.clone(),
        first_side: difference.left.to_string(),
        second_side: difference.right.to_string(),
        cause: likely_cause_name(difference).map(String::from),
        intervals,
    }
}

fn write_line(parties: Parties, line: &Line, entry: &mut dyn Write) -> Result<()> {
    let mut text = start_of_line(parties).into_bytes();
    let serialized = serde_json::to_writer(&mut text, line).map_err(io::Error::from);
    text.push(b'\n');

    let written = serialized.and_then(|()| entry.write_all(&text));
    written.or_cannot("write", "the cache")
}

fn start_of_line(parties: Parties) -> String {
    format!("{}\t", parties.key())
}

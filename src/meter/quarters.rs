//! A connection's power per quarter-hour, from readings of a quarter-hour or less.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Utc};

use super::query::Stored;
use super::{Direction, Quality, Reading, Store};
use crate::market::calendar::QUARTER_SECONDS;
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour};
use crate::support::error::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Metered {
    pub(crate) power: Power,
    /// The worst of its readings.
    pub(crate) quality: Quality,
    /// False if a meter lacks part of the interval, so that the power is too low.
    pub(crate) is_whole: bool,
}

#[derive(Default)]
pub(crate) struct Quarters<'a> {
    pub(super) channels: Vec<&'a Stored>,
    pub(crate) powers: BTreeMap<QuarterHour, Metered>,
}

pub(super) fn too_large() -> Error {
    Error::input("a reading in the store is too large to be energy")
        .help("look at it with `flextoe meter export`")
}

/// The channels' sum per interval of `seconds`, from the readings that lie within one.
pub(super) fn powers(
    store: &Store,
    channels: &[&Stored],
    month: Month,
    seconds: i64,
) -> Result<BTreeMap<DateTime<Utc>, Metered>> {
    let mut sums: BTreeMap<i64, (Exact, Quality, i64)> = BTreeMap::new();
    for stored in channels {
        store.each(stored, &(month.span().start.start()..month.span().end.start()), &mut |it: Reading| {
            let (slot, length) =
                (it.start.timestamp() / seconds * seconds, (it.end - it.start).num_seconds());
            if let Some(value) = it.value.filter(|_| it.end.timestamp() <= slot + seconds) {
                let (kwh, quality, covered) =
                    sums.entry(slot).or_insert((Exact::default(), Quality::Measured, 0));
                (*kwh, *quality, *covered) = (
                    kwh.plus(value.into()).ok_or_else(too_large)?,
                    it.quality.max(*quality),
                    *covered + length,
                );
            }
            Ok(())
        })?;
    }
    let metered = |(slot, (kwh, quality, covered)): (i64, (Exact, Quality, i64))| {
        let start = crate::market::calendar::from_seconds(slot);
        let meters = channels
            .iter()
            .filter(|it| it.span.as_ref().is_some_and(|span| span.contains(&start)))
            .count()
            .max(1);
        let watts = kwh.times(Exact { units: (3600 / seconds).into(), scale: 0 }).and_then(|kw| kw.at(3));
        let power =
            Power(watts.filter(|watts| watts.unsigned_abs() < 10_u128.pow(24)).ok_or_else(too_large)?);
        Ok((start, Metered { power, quality, is_whole: covered >= seconds * meters as i64 }))
    };
    sums.into_iter().map(metered).collect()
}

impl<'a> Quarters<'a> {
    /// From the best-ranked channels that have quarter-hours in this month. Other views are never mixed in.
    pub(crate) fn of(
        store: &Store,
        connection: &'a [Stored],
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        let candidates = || connection.iter().filter(|stored| stored.channel.direction == Some(direction));
        for rank in candidates().filter_map(|stored| stored.channel.rank).collect::<BTreeSet<u8>>() {
            let channels: Vec<&Stored> =
                candidates().filter(|stored| stored.channel.rank == Some(rank)).collect();
            let powers = powers(store, &channels, month, QUARTER_SECONDS)?;
            if !powers.is_empty() {
                return Ok(Self {
                    channels,
                    powers: powers
                        .into_iter()
                        .map(|(start, it)| (QuarterHour::containing(start), it))
                        .collect(),
                });
            }
        }
        Ok(Self::default())
    }
}

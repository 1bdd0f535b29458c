//! A connection's power per quarter-hour, from readings of a quarter-hour or less.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use crate::market::calendar::QUARTER_SECONDS;
use crate::market::money::Exact;
use crate::market::{Month, Power, QuarterHour};
use crate::meter::store::query::Stored;
use crate::meter::{Direction, Quality, Reading, Store};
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
    pub(crate) channels: Vec<&'a Stored>,
    pub(crate) powers: BTreeMap<QuarterHour, Metered>,
}

pub(crate) fn too_large() -> Error {
    Error::input("a reading in the store is too large to be energy")
        .help("look at it with `flextoe meter export`")
}

/// The channels' sum per interval of `seconds`, from the readings that lie within one.
pub(crate) fn powers(
    store: &Store,
    channels: &[&Stored],
    month: Month,
    seconds: i64,
) -> Result<BTreeMap<DateTime<Utc>, Metered>> {
    let mut sums: BTreeMap<i64, (Exact, Quality, i64)> = BTreeMap::new();
    for stored in channels {
        store.each(stored, &month.instants(), &mut |it: Reading| {
            let (slot, length) =
                (it.start.timestamp() / seconds * seconds, (it.end - it.start).num_seconds());
            if let Some(value) = it.value
                && it.end.timestamp() <= slot + seconds
            {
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
    let present: Vec<&Stored> = channels.iter().copied().filter(|stored| is_in(stored, month)).collect();
    let metered = |(slot, (kwh, quality, covered)): (i64, (Exact, Quality, i64))| {
        let start = crate::market::calendar::from_seconds(slot);
        let is_due = |it: &Stored| {
            !it.channel.is_replaceable() || it.span.as_ref().is_some_and(|span| span.contains(&start))
        };
        let meters = present.iter().filter(|it| is_due(it)).count().max(1);
        let watts = kwh.times(Exact { units: (3600 / seconds).into(), scale: 0 }).and_then(|kw| kw.at(3));
        let power =
            Power(watts.filter(|watts| watts.unsigned_abs() < 10_u128.pow(24)).ok_or_else(too_large)?);
        Ok((start, Metered { power, quality, is_whole: covered >= seconds * meters as i64 }))
    };
    sums.into_iter().map(metered).collect()
}

/// For each scope, its ranked channels of this direction by their rank.
pub(crate) fn scopes(connection: &[Stored], direction: Direction) -> Vec<BTreeMap<u8, Vec<&Stored>>> {
    let mut scopes: BTreeMap<&str, BTreeMap<u8, Vec<&Stored>>> = BTreeMap::new();
    for stored in connection.iter().filter(|stored| stored.channel.direction == Some(direction)) {
        if let Some(rank) = stored.channel.rank {
            scopes.entry(&stored.channel.scope).or_default().entry(rank).or_default().push(stored);
        }
    }
    scopes.into_values().collect()
}

impl<'a> Quarters<'a> {
    /// Each scope gives its best-ranked channels that have quarter-hours in this month, and no other view of them.
    pub(crate) fn of(
        store: &Store,
        connection: &'a [Stored],
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        let (mut channels, mut lacks_a_scope) = (Vec::new(), false);
        for ranks in scopes(connection, direction) {
            let had = channels.len();
            for rank in ranks.values() {
                if !powers(store, rank, month, QUARTER_SECONDS)?.is_empty() {
                    channels.extend(rank);
                    break;
                }
            }
            lacks_a_scope |=
                channels.len() == had && ranks.values().flatten().any(|stored| is_in(stored, month));
        }
        let metered = |(start, it): (DateTime<Utc>, Metered)| {
            (QuarterHour::containing(start), Metered { is_whole: it.is_whole && !lacks_a_scope, ..it })
        };
        Ok(Self {
            powers: powers(store, &channels, month, QUARTER_SECONDS)?.into_iter().map(metered).collect(),
            channels,
        })
    }
}

fn is_in(stored: &Stored, month: Month) -> bool {
    stored
        .span
        .as_ref()
        .is_some_and(|span| span.start < month.instants().end && month.instants().start < span.end)
}

//! A connection's power per quarter-hour, or per five minutes, from readings of that length or less.

use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Duration, Utc};

use super::scopes::{Rank, Scope, tiers};
use crate::market::calendar::{QUARTER_SECONDS, from_seconds};
use crate::market::money::Exact;
use crate::market::{Month, Power};
use crate::meter::store::query::Stored;
use crate::meter::{Direction, Quality, Store};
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
pub(crate) struct Powers<'a> {
    /// Those that were used.
    pub(crate) channels: Vec<&'a Stored>,
    /// By the start of their interval.
    pub(crate) powers: BTreeMap<DateTime<Utc>, Metered>,
}

/// One interval, with the ids of the channels behind it.
#[derive(Clone)]
struct Slot {
    metered: Metered,
    channels: Vec<i64>,
}

type Slots = BTreeMap<DateTime<Utc>, Slot>;

pub(crate) fn too_large() -> Error {
    Error::input("a reading in the store is too large to be energy")
        .help("look at it with `flextoe meter export`")
}

impl Slot {
    fn add(&mut self, other: Self) {
        self.metered.power += other.metered.power;
        self.metered.quality = self.metered.quality.max(other.metered.quality);
        self.metered.is_whole &= other.metered.is_whole;
        self.channels.extend(other.channels);
    }
}

fn add_all(sums: &mut Slots, slots: Slots) {
    for (start, slot) in slots {
        match sums.get_mut(&start) {
            Some(sum) => sum.add(slot),
            None => _ = sums.insert(start, slot),
        }
    }
}

/// Another view of the same energy serves where the first has none, or only part.
fn fill(best: &mut Slots, other: Slots) {
    for (start, slot) in other {
        let is_better = |than: &Slot| {
            !than.metered.is_whole
                && (slot.metered.is_whole || slot.metered.power > than.metered.power)
        };
        if best.get(&start).is_none_or(is_better) {
            best.insert(start, slot);
        }
    }
}

struct Grid<'a> {
    store: &'a Store,
    month: Month,
    seconds: i64,
    prefers_devices: bool,
}

impl Grid<'_> {
    fn channel(&self, stored: &Stored) -> Result<Slots> {
        let (mut sums, seconds) = (BTreeMap::<i64, (Exact, Quality, i64)>::new(), self.seconds);
        self.store.each(stored, &self.month.instants(), &mut |it| {
            let slot = it.start.timestamp() / seconds * seconds;
            if let Some(value) = it.value
                && it.end.timestamp() <= slot + seconds
            {
                let (kwh, quality, covered) =
                    sums.entry(slot)
                        .or_insert((Exact::default(), Quality::Measured, 0));
                *kwh = kwh.plus(value.into()).ok_or_else(too_large)?;
                *quality = it.quality.max(*quality);
                *covered += (it.end - it.start).num_seconds();
            }
            Ok(())
        })?;
        let slot = |(start, (kwh, quality, covered)): (i64, (Exact, Quality, i64))| {
            let watts = kwh
                .times(Exact {
                    units: (3600 / seconds).into(),
                    scale: 0,
                })
                .and_then(|kw| kw.at(3));
            let power = Power(
                watts
                    .filter(|watts| watts.unsigned_abs() < 10_u128.pow(24))
                    .ok_or_else(too_large)?,
            );
            let metered = Metered {
                power,
                quality,
                is_whole: covered >= seconds,
            };
            Ok((
                from_seconds(start),
                Slot {
                    metered,
                    channels: vec![stored.id],
                },
            ))
        };
        sums.into_iter().map(slot).collect()
    }

    fn rank(&self, rank: &Rank<'_>) -> Result<Slots> {
        let mut sums = Slots::new();
        for (stored, _) in &rank.parts {
            add_all(&mut sums, self.channel(stored)?);
        }
        sums.retain(|_, slot| !rank.takes_turns || slot.channels.len() == 1);
        for (&start, slot) in &mut sums {
            let span = start..start + Duration::seconds(self.seconds);
            slot.metered.is_whole &= rank
                .parts
                .iter()
                .all(|(stored, due)| slot.channels.contains(&stored.id) || !due.overlap(&span));
        }
        Ok(sums)
    }

    fn tier(&self, scopes: &[Scope<'_>]) -> Result<Slots> {
        let (mut sums, mut present) = (Slots::new(), Vec::new());
        for scope in scopes {
            let (mut best, mut ranks) = (Slots::new(), Vec::from_iter(&scope.ranks));
            if self.prefers_devices {
                ranks.reverse();
            }
            for rank in ranks {
                fill(&mut best, self.rank(rank)?);
            }
            present.push(best.keys().copied().collect::<BTreeSet<DateTime<Utc>>>());
            add_all(&mut sums, best);
        }
        for (start, slot) in &mut sums {
            slot.metered.is_whole &= scopes
                .iter()
                .zip(&present)
                .all(|(scope, has)| has.contains(start) || !scope.due.contain(*start));
        }
        Ok(sums)
    }

    fn powers<'a>(&self, connection: &'a [Stored], direction: Direction) -> Result<Powers<'a>> {
        let mut best = Slots::new();
        for scopes in tiers(connection, direction) {
            fill(&mut best, self.tier(&scopes)?);
        }
        let used: BTreeSet<i64> = best
            .values()
            .flat_map(|slot| slot.channels.iter().copied())
            .collect();
        Ok(Powers {
            channels: connection
                .iter()
                .filter(|stored| used.contains(&stored.id))
                .collect(),
            powers: best
                .into_iter()
                .map(|(start, slot)| (start, slot.metered))
                .collect(),
        })
    }
}

impl<'a> Powers<'a> {
    /// For each quarter-hour, each scope gives its best channels that have it.
    pub(crate) fn per_quarter_hour(
        store: &Store,
        connection: &'a [Stored],
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        Grid {
            store,
            month,
            seconds: QUARTER_SECONDS,
            prefers_devices: false,
        }
        .powers(connection, direction)
    }

    /// The devices' own readings are the actual peak.
    pub(crate) fn per_five_minutes(
        store: &Store,
        connection: &'a [Stored],
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        Grid {
            store,
            month,
            seconds: 300,
            prefers_devices: true,
        }
        .powers(connection, direction)
    }
}

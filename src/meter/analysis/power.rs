//! A connection's power per quarter-hour or per five minutes, from readings of that length or less.
//!
//! Time is cut into equal *slots*. They are filled from the bottom of the tree in `scopes.rs` up:
//! first for a channel, then for a rank, a scope, a tier and the connection.

use std::cmp::Reverse;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use chrono::{DateTime, Duration, Utc};

use super::connection::{Connection, PreparedChannel};
use super::scopes::{Rank, Scope, Tier, tiers};
use crate::market::calendar::{QUARTER_SECONDS, from_seconds};
use crate::market::money::Exact;
use crate::market::{Month, Power};
use crate::meter::reading::{Direction, Quality};
use crate::meter::store::database::Store;
use crate::support::error::{Error, Result};

/// Watts from here on are refused, so that sums of powers cannot overflow.
const WATTS_LIMIT: u128 = 10_u128.pow(24);

/// The average power in one slot.
#[derive(Clone, Copy)]
pub(crate) struct Metered {
    pub(crate) power: Power,
    /// The worst quality among its readings.
    pub(crate) quality: Quality,
    /// This is false if a meter lacks part of the slot, so that the power is too low.
    pub(crate) is_whole: bool,
}

/// A connection's power in one direction and one month.
pub(crate) struct Powers<'a> {
    /// The channels that the powers come from.
    pub(crate) channels: Vec<&'a PreparedChannel>,
    /// The power in each slot that has readings, by the start of the slot.
    pub(crate) powers: BTreeMap<DateTime<Utc>, Metered>,
}

/// The slot with the highest power.
#[derive(Clone, Copy)]
pub(super) struct Peak {
    pub(super) start: DateTime<Utc>,
    pub(super) power: Power,
}

impl<'a> Powers<'a> {
    /// Takes each quarter-hour from the best channels of each scope that have it.
    pub(crate) fn per_quarter_hour(
        store: &Store,
        connection: Connection<'a>,
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        let reader = SlotReader {
            store,
            month,
            slot_seconds: QUARTER_SECONDS,
            preference: Preference::BestRank,
        };
        reader.read_connection(connection, direction)
    }

    /// Takes each five minutes from the devices first, since their readings show the actual peak.
    pub(super) fn per_five_minutes(
        store: &Store,
        connection: Connection<'a>,
        direction: Direction,
        month: Month,
    ) -> Result<Self> {
        let reader = SlotReader {
            store,
            month,
            slot_seconds: 5 * 60,
            preference: Preference::Devices,
        };
        reader.read_connection(connection, direction)
    }

    /// Returns the highest power. Of equal ones, it returns the first.
    pub(super) fn peak(&self) -> Option<Peak> {
        self.powers
            .iter()
            .map(|(&start, metered)| Peak {
                start,
                power: metered.power,
            })
            .min_by_key(|peak| Reverse(peak.power))
    }
}

pub(super) fn reading_too_large() -> Error {
    Error::input("a reading in the store is too large to be energy")
        .help("look at it with `flextoe meter export`")
}

/// Which rank of a scope is tried first.
#[derive(PartialEq)]
enum Preference {
    BestRank,
    /// Devices have the worst ranks, so this tries the ranks in reverse.
    Devices,
}

/// The power in one slot, and where it comes from.
struct Slot {
    metered: Metered,
    channel_ids: Vec<i64>,
}

/// Slots by their start.
type Slots = BTreeMap<DateTime<Utc>, Slot>;

/// The sum of one channel's readings within one slot.
struct SlotEnergy {
    kwh: Exact,
    worst_quality: Quality,
    covered_seconds: i64,
}

struct SlotReader<'a> {
    store: &'a Store,
    month: Month,
    slot_seconds: i64,
    preference: Preference,
}

impl SlotReader<'_> {
    fn read_connection<'a>(
        &self,
        connection: Connection<'a>,
        direction: Direction,
    ) -> Result<Powers<'a>> {
        let mut slots = Slots::new();
        for tier in tiers(connection, direction) {
            fill_gaps(&mut slots, self.read_tier(&tier)?);
        }

        let used_ids: BTreeSet<i64> = slots
            .values()
            .flat_map(|slot| slot.channel_ids.iter().copied())
            .collect();
        let channels = connection
            .channels
            .iter()
            .filter(|prepared| used_ids.contains(&prepared.id))
            .collect();

        let powers = slots
            .into_iter()
            .map(|(start, slot)| (start, slot.metered))
            .collect();
        Ok(Powers { channels, powers })
    }

    fn read_tier(&self, tier: &Tier<'_>) -> Result<Slots> {
        let mut sums = Slots::new();
        let mut starts_by_scope: Vec<BTreeSet<DateTime<Utc>>> = Vec::new();
        for scope in &tier.scopes {
            let slots = self.read_scope(scope)?;
            starts_by_scope.push(slots.keys().copied().collect());
            add_slots(&mut sums, slots);
        }

        for (scope, starts) in tier.scopes.iter().zip(&starts_by_scope) {
            for (start, sum) in &mut sums {
                let scope_is_missing = !starts.contains(start) && scope.due.contains(*start);
                if scope_is_missing {
                    sum.metered.is_whole = false;
                }
            }
        }
        Ok(sums)
    }

    fn read_scope(&self, scope: &Scope<'_>) -> Result<Slots> {
        let mut ranks: Vec<&Rank<'_>> = scope.ranks.iter().collect();
        if self.preference == Preference::Devices {
            ranks.reverse();
        }

        let mut slots = Slots::new();
        for rank in ranks {
            fill_gaps(&mut slots, self.read_rank(rank)?);
        }
        Ok(slots)
    }

    fn read_rank(&self, rank: &Rank<'_>) -> Result<Slots> {
        let mut sums = Slots::new();
        for part in &rank.parts {
            add_slots(&mut sums, self.read_channel(part.prepared)?);
        }
        if rank.parts_take_turns {
            sums.retain(|_, sum| sum.channel_ids.len() == 1);
        }

        for (&start, sum) in &mut sums {
            let slot = start..start + Duration::seconds(self.slot_seconds);
            let part_is_missing = rank.parts.iter().any(|part| {
                !sum.channel_ids.contains(&part.prepared.id) && part.due.overlaps(&slot)
            });
            if part_is_missing {
                sum.metered.is_whole = false;
            }
        }
        Ok(sums)
    }

    fn read_channel(&self, prepared: &PreparedChannel) -> Result<Slots> {
        self.energy_by_slot(prepared)?
            .into_iter()
            .map(|(start, energy)| {
                let slot = Slot {
                    metered: self.average_power(&energy)?,
                    channel_ids: vec![prepared.id],
                };
                Ok((from_seconds(start), slot))
            })
            .collect()
    }

    /// Adds up the readings that fit within a slot. The keys are seconds since 1970.
    fn energy_by_slot(&self, prepared: &PreparedChannel) -> Result<BTreeMap<i64, SlotEnergy>> {
        let mut sums = BTreeMap::new();
        prepared.for_each_reading(self.store, &self.month.instants(), |reading| {
            let Some(value) = reading.value else {
                return Ok(());
            };
            let slot_start = reading.start.timestamp() / self.slot_seconds * self.slot_seconds;
            if reading.end.timestamp() > slot_start + self.slot_seconds {
                return Ok(());
            }

            let sum = sums.entry(slot_start).or_insert(SlotEnergy {
                kwh: Exact::default(),
                worst_quality: Quality::Measured,
                covered_seconds: 0,
            });
            sum.kwh = sum.kwh.plus(value.into()).ok_or_else(reading_too_large)?;
            sum.worst_quality = sum.worst_quality.max(reading.quality);
            sum.covered_seconds += reading.duration().num_seconds();
            Ok(())
        })?;
        Ok(sums)
    }

    fn average_power(&self, energy: &SlotEnergy) -> Result<Metered> {
        let slots_per_hour = Exact {
            units: (3600 / self.slot_seconds).into(),
            scale: 0,
        };
        let kw = energy.kwh.times(slots_per_hour);
        let watts = kw
            .and_then(|kw| kw.units_at(Power::SCALE.into()))
            .ok_or_else(reading_too_large)?;
        if watts.unsigned_abs() >= WATTS_LIMIT {
            return Err(reading_too_large());
        }

        Ok(Metered {
            power: Power(watts),
            quality: energy.worst_quality,
            is_whole: energy.covered_seconds >= self.slot_seconds,
        })
    }
}

impl Slot {
    fn add(&mut self, other: Self) {
        self.metered.power += other.metered.power;
        self.metered.quality = self.metered.quality.max(other.metered.quality);
        self.metered.is_whole &= other.metered.is_whole;
        self.channel_ids.extend(other.channel_ids);
    }

    /// A whole slot is never replaced. Of two partial ones, the higher is nearer to the truth.
    fn is_better_than(&self, current: &Self) -> bool {
        if current.metered.is_whole {
            return false;
        }
        self.metered.is_whole || self.metered.power > current.metered.power
    }
}

/// Adds the slots of a further part or scope to the sums.
fn add_slots(sums: &mut Slots, slots: Slots) {
    for (start, slot) in slots {
        match sums.entry(start) {
            Entry::Occupied(mut sum) => sum.get_mut().add(slot),
            Entry::Vacant(empty) => {
                empty.insert(slot);
            }
        }
    }
}

/// Takes slots from another view of the same energy, where `slots` has none or only a part.
fn fill_gaps(slots: &mut Slots, other_view: Slots) {
    for (start, slot) in other_view {
        let current = slots.get(&start);
        if current.is_none_or(|current| slot.is_better_than(current)) {
            slots.insert(start, slot);
        }
    }
}

//! Power per quarter-hour, summed over any number of series.

use std::ops::Range;

use crate::archive::Revision;
use crate::market::{Power, QuarterHour};
use crate::support::error::Result;
use crate::toe::read::spool::Entry;

/// The power in one quarter-hour, as `Series::volumes` gives it.
type Volume = (QuarterHour, Power);

/// Beyond this many volumes, adding each to a slot for its quarter-hour is quicker than sorting.
const MAX_VOLUMES_TO_SORT: usize = 512;

/// The power in each quarter-hour. Only those with power are kept, since most series have few.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Profile {
    /// The volumes in the order of time. None is zero, and no quarter-hour occurs twice.
    volumes: Vec<Volume>,
}

/// The power of two profiles in the same quarter-hour.
#[derive(Clone, Copy)]
pub(crate) struct PowerPair {
    pub(crate) quarter: QuarterHour,
    pub(crate) left: Power,
    pub(crate) right: Power,
}

impl Profile {
    /// Returns the quarter-hours that have power, in the order of time.
    pub(crate) fn volumes(&self) -> &[Volume] {
        &self.volumes
    }

    /// Returns the power in a quarter-hour, which is zero in most.
    #[inline]
    pub(crate) fn at(&self, quarter: QuarterHour) -> Power {
        let search = self
            .volumes
            .binary_search_by_key(&quarter, |&(quarter, _)| quarter);
        let Ok(position) = search else {
            return Power::ZERO;
        };
        let (_, power) = self.volumes[position];
        power
    }

    /// Changes each power, and drops those that become zero.
    pub(crate) fn map(mut self, change: impl Fn(Power) -> Power) -> Self {
        self.volumes.retain_mut(|(_, power)| {
            *power = change(*power);
            *power != Power::ZERO
        });
        self
    }

    /// Removes the volumes in a span of time, and returns their sum.
    pub(crate) fn take(&mut self, span: &Range<QuarterHour>) -> Power {
        let start = self.count_before(span.start);
        let end = self.count_before(span.end);
        self.volumes.drain(start..end).map(|(_, power)| power).sum()
    }

    fn count_before(&self, limit: QuarterHour) -> usize {
        self.volumes
            .partition_point(|&(quarter, _)| quarter < limit)
    }

    /// Returns each quarter-hour in which either profile has power. This one is on the left.
    pub(crate) fn paired_with<'a>(
        &'a self,
        right: &'a Self,
    ) -> impl Iterator<Item = PowerPair> + 'a {
        let mut left = &self.volumes[..];
        let mut right = &right.volumes[..];

        std::iter::from_fn(move || {
            let quarter = match (left.first(), right.first()) {
                (Some(&(on_left, _)), Some(&(on_right, _))) => on_left.min(on_right),
                (Some(&(only, _)), None) | (None, Some(&(only, _))) => only,
                (None, None) => return None,
            };
            Some(PowerPair {
                quarter,
                left: pop_power_at(&mut left, quarter),
                right: pop_power_at(&mut right, quarter),
            })
        })
    }
}

/// Takes the first volume off a slice if it is in this quarter-hour. Otherwise the power is zero.
#[inline]
fn pop_power_at(volumes: &mut &[Volume], quarter: QuarterHour) -> Power {
    match volumes.split_first() {
        Some((&(first, power), rest)) if first == quarter => {
            *volumes = rest;
            power
        }
        _ => Power::ZERO,
    }
}

/// Adds up series into a [`Profile`].
///
/// A few volumes are simply collected and sorted. Many are added to a slot per quarter-hour.
#[derive(Default)]
pub(crate) struct ProfileSum {
    /// The volumes that have not been added to `slots`, in any order.
    pending: Vec<Volume>,
    /// The sum so far in each quarter-hour, without gaps.
    slots: Vec<Power>,
    /// The index of the quarter-hour of the first slot.
    first_slot: i32,
}

impl ProfileSum {
    #[inline]
    pub(crate) fn add(&mut self, volumes: impl Iterator<Item = Volume>) {
        if self.pending.len() > MAX_VOLUMES_TO_SORT {
            self.move_pending_to_slots();
        }
        self.pending.extend(volumes);
    }

    pub(crate) fn finish(mut self) -> Profile {
        // The volumes of a single series are in order already, with each quarter-hour once.
        let is_in_order = self
            .pending
            .is_sorted_by(|(earlier, _), (later, _)| earlier < later);
        let is_slow_to_sort = !is_in_order && self.pending.len() > MAX_VOLUMES_TO_SORT;

        if !self.slots.is_empty() || is_slow_to_sort {
            self.move_pending_to_slots();
            let quarters = (self.first_slot..).map(QuarterHour::from_index);
            self.pending.extend(quarters.zip(self.slots));
        } else if !is_in_order {
            sort_and_add_up(&mut self.pending);
        }

        let mut volumes = self.pending;
        volumes.retain(|&(_, power)| power != Power::ZERO);
        Profile { volumes }
    }

    fn move_pending_to_slots(&mut self) {
        let indexes = self.pending.iter().map(|(quarter, _)| quarter.index());
        if let Some(first) = indexes.clone().min()
            && let Some(last) = indexes.max()
        {
            self.widen_slots(first, last);
        }

        for (quarter, power) in self.pending.drain(..) {
            self.slots[(quarter.index() - self.first_slot) as usize] += power;
        }
    }

    /// Adds slots until there is one for each quarter-hour index from `first` to `last`.
    fn widen_slots(&mut self, first: i32, last: i32) {
        if self.slots.is_empty() {
            self.first_slot = first;
        } else if first < self.first_slot {
            let zeros = (first..self.first_slot).map(|_| Power::ZERO);
            self.slots.splice(..0, zeros);
            self.first_slot = first;
        }

        let needed = (last + 1 - self.first_slot) as usize;
        if self.slots.len() < needed {
            self.slots.resize(needed, Power::ZERO);
        }
    }
}

/// Sorts volumes by time, and replaces those of one quarter-hour by their sum.
fn sort_and_add_up(volumes: &mut Vec<Volume>) {
    volumes.sort_by_key(|&(quarter, _)| quarter);
    volumes.dedup_by(|(quarter, power), (kept_quarter, sum)| {
        let is_same_quarter = quarter == kept_quarter;
        if is_same_quarter {
            *sum += *power;
        }
        is_same_quarter
    });
}

/// The upward and the downward volumes of some series, each summed apart.
pub(super) struct UpAndDown {
    up: Profile,
    down: Profile,
}

/// The power in both delivery directions in one quarter-hour.
#[derive(Clone, Copy)]
pub(super) struct Delivery {
    pub(super) quarter: QuarterHour,
    pub(super) up: Power,
    pub(super) down: Power,
}

impl UpAndDown {
    /// Sums these series of a revision.
    pub(super) fn sum(revision: &Revision, entries: &[Entry]) -> Result<Self> {
        let mut up = ProfileSum::default();
        let mut down = ProfileSum::default();
        for entry in entries {
            let is_down = entry.key.sign() < 0;
            let sum = if is_down { &mut down } else { &mut up };
            sum.add(revision.load(entry)?.volumes());
        }
        Ok(Self {
            up: up.finish(),
            down: down.finish(),
        })
    }

    /// Returns each quarter-hour with power in either direction, in the order of time.
    pub(super) fn deliveries(&self) -> impl Iterator<Item = Delivery> + '_ {
        self.up.paired_with(&self.down).map(|pair| Delivery {
            quarter: pair.quarter,
            up: pair.left,
            down: pair.right,
        })
    }
}

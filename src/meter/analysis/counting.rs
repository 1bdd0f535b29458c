//! Decides which readings *count*: those that add up to a connection's energy exactly once.

use std::collections::{BTreeSet, HashMap};

use chrono::Duration;

use super::candidates::{Candidate, Interval, divide_time};
use super::connection::{Connection, PreparedChannel, connections, load_channels};
use super::scopes::{Rank, Scope, tiers};
use crate::meter::reading::{Channel, Direction, Reading};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::meter::store::spans::{Span, Spans};
use crate::support::error::Result;

/// A day belongs to the period in which it starts, so a gas day may end beyond the period. Readings
/// are therefore looked at this far around it, and only longer ones can be cut by it.
const MARGIN: Duration = Duration::days(2);

impl Store {
    /// Calls `visit` with each selected reading, by channel and then by time.
    ///
    /// The third argument of `visit` says whether the reading counts. The readings that count are
    /// in kWh, and add up to the energy of their connection and direction exactly once. Meter
    /// positions, other units, other views of the same energy, and a month or year that the
    /// selection cuts do not count.
    ///
    /// # Errors
    /// Fails if the store cannot be read, or if `visit` fails.
    pub fn readings(
        &self,
        selection: &Selection,
        mut visit: impl FnMut(&Channel, &Reading, bool) -> Result<()>,
    ) -> Result<()> {
        let channels = load_channels(self, selection)?;
        let period = selection.span()?;

        for connection in connections(&channels) {
            let counting = Counting::of(self, connection, &period)?;
            for prepared in connection.channels {
                let channel = &prepared.channel;
                if !selection.includes_channel(channel) {
                    continue;
                }
                prepared.for_each_reading(self, &period, |reading| {
                    visit(channel, &reading, counting.counts(channel, &reading))
                })?;
            }
        }
        Ok(())
    }
}

/// Which readings of one connection count in one period.
pub(super) struct Counting<'a> {
    period: Span,
    /// The time in which each rank counts.
    counted: HashMap<RankKey<'a>, Spans>,
    /// For each direction, the time in which no register, device or point is missing.
    complete: HashMap<Direction, Spans>,
    /// Whether the period cuts through a month's or a year's value, and nothing finer makes up for
    /// it.
    pub(super) period_cuts_a_value: bool,
}

#[derive(PartialEq, Eq, Hash)]
struct RankKey<'a> {
    scope: &'a str,
    direction: Direction,
    rank: u8,
}

/// The time for which one scope has readings that count.
#[derive(Default)]
struct ScopeCoverage {
    counted: Spans,
    /// The part of the counted time in which no register or device is missing.
    complete: Spans,
}

impl<'a> Counting<'a> {
    pub(super) fn of(store: &Store, connection: Connection<'a>, period: &Span) -> Result<Self> {
        let mut counting = Self {
            period: period.clone(),
            counted: HashMap::new(),
            complete: HashMap::new(),
            period_cuts_a_value: false,
        };
        for &direction in Direction::ALL {
            counting.add_direction(store, connection, direction)?;
        }
        Ok(counting)
    }

    /// Returns whether a reading is part of its connection's energy.
    pub(super) fn counts(&self, channel: &Channel, reading: &Reading) -> bool {
        let (Some(rank), Some(direction)) = (channel.rank, channel.direction) else {
            return false;
        };
        if reading.value.is_none() || self.period_cuts(reading) {
            return false;
        }

        let key = RankKey {
            scope: &channel.scope,
            direction,
            rank,
        };
        let counted = self.counted.get(&key);
        counted.is_some_and(|time| time.covers(&reading.span()))
    }

    /// Returns the part of `due` in which a register, a device or a point is missing.
    pub(super) fn incomplete_part(&self, due: &Spans, direction: Direction) -> Spans {
        match self.complete.get(&direction) {
            Some(complete) => due.without(complete),
            None => due.clone(),
        }
    }

    fn add_direction(
        &mut self,
        store: &Store,
        connection: Connection<'a>,
        direction: Direction,
    ) -> Result<()> {
        let mut taken_by_earlier_tiers = Spans::default();
        let mut complete = Spans::default();
        let mut cut_values = Spans::default();

        for tier in tiers(connection, direction) {
            let mut counted = Spans::default();
            let mut lacking = Spans::default();

            for scope in &tier.scopes {
                let coverage = self.add_scope(store, scope, direction, &taken_by_earlier_tiers)?;
                let expected = scope.due.union(&coverage.counted);

                counted = counted.union(&coverage.counted);
                lacking = lacking.union(&expected.without(&coverage.complete));
                cut_values = cut_values.union(&self.time_of_cut_values(scope));
            }

            complete = complete.union(&counted.without(&lacking));
            taken_by_earlier_tiers = taken_by_earlier_tiers.union(&counted);
        }

        if cut_values.without(&complete).overlaps(&self.period) {
            self.period_cuts_a_value = true;
        }
        self.complete.insert(direction, complete);
        Ok(())
    }

    /// Notes when each rank of a scope counts. None does in the time that is already `taken`.
    fn add_scope(
        &mut self,
        store: &Store,
        scope: &Scope<'a>,
        direction: Direction,
        taken: &Spans,
    ) -> Result<ScopeCoverage> {
        let mut candidates = Vec::new();
        for rank in &scope.ranks {
            candidates.push(self.candidate(store, rank, taken)?);
        }

        let mut coverage = ScopeCoverage::default();
        for (candidate, time) in candidates.iter().zip(divide_time(&candidates)) {
            let complete_time = time.intersection(&candidate.complete);
            coverage.counted = coverage.counted.union(&time);
            coverage.complete = coverage.complete.union(&complete_time);

            let key = RankKey {
                scope: scope.name,
                direction,
                rank: candidate.rank,
            };
            self.counted.insert(key, time);
        }
        Ok(coverage)
    }

    fn candidate(&self, store: &Store, rank: &Rank<'_>, taken: &Spans) -> Result<Candidate> {
        let mut intervals = BTreeSet::new();
        let mut covered = Spans::default();
        let mut lacking = Spans::default();
        let mut doubled = Spans::default();

        for part in &rank.parts {
            let part_intervals = self.usable_intervals(store, part.prepared, taken)?;
            let part_time: Spans = part_intervals.iter().map(Interval::span).collect();
            intervals.extend(part_intervals);

            if rank.parts_take_turns {
                doubled = doubled.union(&part_time.intersection(&covered));
            }
            covered = covered.union(&part_time);
            lacking = lacking.union(&part.due.without(&part_time));
        }

        if !doubled.is_empty() {
            intervals.retain(|interval| !doubled.overlaps(&interval.span()));
        }
        Ok(Candidate {
            rank: rank.number,
            intervals,
            complete: covered.without(&lacking).without(&doubled),
        })
    }

    /// Returns the intervals of a channel's values that are neither cut nor in `taken` time.
    fn usable_intervals(
        &self,
        store: &Store,
        prepared: &PreparedChannel,
        taken: &Spans,
    ) -> Result<Vec<Interval>> {
        let around_period = self.period.start - MARGIN..self.period.end + MARGIN;

        let mut intervals = Vec::new();
        prepared.for_each_reading(store, &around_period, |reading| {
            let is_usable = reading.value.is_some()
                && !self.period_cuts(&reading)
                && !taken.overlaps(&reading.span());
            if is_usable {
                intervals.push(Interval {
                    start: reading.start,
                    end: reading.end,
                });
            }
            Ok(())
        })?;
        Ok(intervals)
    }

    fn time_of_cut_values(&self, scope: &Scope<'_>) -> Spans {
        scope
            .parts()
            .flat_map(|part| part.prepared.long_readings())
            .filter(|reading| reading.value.is_some() && self.period_cuts(reading))
            .map(Reading::span)
            .collect()
    }

    /// Returns whether a reading is for a month or a year that reaches outside the period.
    fn period_cuts(&self, reading: &Reading) -> bool {
        reading.duration() > MARGIN
            && (reading.start < self.period.start || self.period.end < reading.end)
    }
}

//! Which readings make up a connection's energy, once, where several channels give it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chrono::{DateTime, Duration, Utc};

use super::scopes::{Rank, Scope, tiers};
use crate::meter::store::query::{Stored, connections};
use crate::meter::store::spans::{Span, Spans};
use crate::meter::{Channel, Direction, Reading, Selection, Store};
use crate::support::error::Result;

/// A day belongs to the period in which it starts, and so a gas day may end beyond it.
const MARGIN: Duration = Duration::days(2);

/// What counts in one period.
#[derive(Default)]
pub(crate) struct Counting<'a> {
    /// By scope, direction and rank.
    counted: HashMap<(&'a str, Direction, u8), Spans>,
    /// For each direction that is metered, the time in which no register, device or point is missing.
    pub(crate) complete: HashMap<Direction, Spans>,
    /// Whether the period cuts through a month's or a year's value, where nothing finer makes up for it.
    pub(crate) is_cut: bool,
    period: Span,
}

/// The intervals with a value in one rank.
struct Offer {
    number: u8,
    intervals: BTreeSet<(DateTime<Utc>, DateTime<Utc>)>,
    /// The time in which every part that is due has one.
    complete: Spans,
}

fn is_cut_by(period: &Span, reading: &Reading) -> bool {
    reading.end - reading.start > MARGIN
        && (reading.start < period.start || period.end < reading.end)
}

impl<'a> Counting<'a> {
    pub(crate) fn of(store: &Store, connection: &'a [Stored], period: &Span) -> Result<Self> {
        let mut counting = Self {
            period: period.clone(),
            ..Self::default()
        };
        for &direction in Direction::ALL {
            let (mut taken, mut cut) = (Spans::default(), Spans::default());
            for scopes in tiers(connection, direction) {
                let (mut covered, mut lacking) = (Spans::default(), Spans::default());
                for scope in &scopes {
                    let (counted, complete) =
                        counting.add_scope(store, scope, direction, &taken)?;
                    covered = covered.with(&counted);
                    lacking = lacking.with(&scope.due.with(&counted).without(&complete));
                    let parts = scope.ranks.iter().flat_map(|rank| &rank.parts);
                    let long =
                        parts.flat_map(|(stored, _)| stored.long_readings().unwrap_or_default());
                    cut = cut.with(
                        &long
                            .filter(|it| it.value.is_some() && is_cut_by(period, it))
                            .map(Reading::span)
                            .collect(),
                    );
                }
                let complete = counting.complete.entry(direction).or_default();
                *complete = complete.with(&covered.without(&lacking));
                taken = taken.with(&covered);
            }
            if let Some(complete) = counting.complete.get(&direction) {
                counting.is_cut |= cut.without(complete).overlap(period);
            }
        }
        Ok(counting)
    }

    /// Gives the time in which the scope counts, and the part of that in which it is complete.
    fn add_scope(
        &mut self,
        store: &Store,
        scope: &Scope<'a>,
        direction: Direction,
        taken: &Spans,
    ) -> Result<(Spans, Spans)> {
        let offers: Vec<Offer> = scope
            .ranks
            .iter()
            .map(|rank| self.offer(store, rank, taken))
            .collect::<Result<_>>()?;
        let (mut counted, mut complete) = (Spans::default(), Spans::default());
        for (offer, own) in offers.iter().zip(divide(&offers)) {
            (counted, complete) = (
                counted.with(&own),
                complete.with(&own.intersection(&offer.complete)),
            );
            self.counted
                .insert((scope.name, direction, offer.number), own);
        }
        Ok((counted, complete))
    }

    fn offer(&self, store: &Store, rank: &Rank<'_>, taken: &Spans) -> Result<Offer> {
        let (mut intervals, period) = (BTreeSet::new(), &self.period);
        let (mut covered, mut lacking, mut doubled) =
            (Spans::default(), Spans::default(), Spans::default());
        for (stored, due) in &rank.parts {
            let mut spans = Vec::new();
            store.each(
                stored,
                &(period.start - MARGIN..period.end + MARGIN),
                &mut |it| {
                    if it.value.is_some() && !is_cut_by(period, &it) && !taken.overlap(&it.span()) {
                        spans.push(it.span());
                    }
                    Ok(())
                },
            )?;
            intervals.extend(spans.iter().map(|span| (span.start, span.end)));
            let own: Spans = spans.into_iter().collect();
            if rank.takes_turns {
                doubled = doubled.with(&own.intersection(&covered));
            }
            (covered, lacking) = (covered.with(&own), lacking.with(&due.without(&own)));
        }
        if !doubled.is_empty() {
            intervals.retain(|&(start, end)| !doubled.overlap(&(start..end)));
        }
        Ok(Offer {
            number: rank.number,
            intervals,
            complete: covered.without(&lacking).without(&doubled),
        })
    }

    pub(crate) fn counts(&self, channel: &Channel, reading: &Reading) -> bool {
        let (Some(rank), Some(direction), Some(_)) =
            (channel.rank, channel.direction, reading.value)
        else {
            return false;
        };
        let counted = self.counted.get(&(channel.scope.as_str(), direction, rank));
        !is_cut_by(&self.period, reading)
            && counted.is_some_and(|spans| spans.hold(&reading.span()))
    }
}

/// The time in which each rank counts.
///
/// Of the ranks that are complete the best counts, unless it covers only part of a longer reading: a day outweighs
/// a few of its quarter-hours. A rank that lacks a register or a device only fills what is left.
fn divide(offers: &[Offer]) -> Vec<Spans> {
    if let [only] = offers {
        return vec![
            only.intervals
                .iter()
                .map(|&(start, end)| start..end)
                .collect(),
        ];
    }
    // The start and the offer of each interval that counts, by its end.
    let mut owners: BTreeMap<DateTime<Utc>, (DateTime<Utc>, usize)> = BTreeMap::new();
    let tick = Duration::seconds(1);
    for is_complete in [true, false] {
        for (number, offer) in offers.iter().enumerate() {
            for &(start, end) in offer
                .intervals
                .iter()
                .filter(|(start, end)| offer.complete.hold(&(*start..*end)) == is_complete)
            {
                let overlapping = owners
                    .range(start + tick..)
                    .take_while(|(_, (other, _))| *other < end);
                let others: Vec<Span> = overlapping
                    .filter(|(_, (_, owner))| *owner != number)
                    .map(|(&end, &(start, _))| start..end)
                    .collect();
                let are_inside = others
                    .iter()
                    .all(|other| start <= other.start && other.end <= end);
                let outweighs = is_complete
                    && are_inside
                    && !Spans::from_iter(others.iter().cloned()).hold(&(start..end));
                if others.is_empty() || outweighs {
                    others
                        .iter()
                        .for_each(|other| _ = owners.remove(&other.end));
                    let (earliest, _) = owners.entry(end).or_insert((start, number));
                    *earliest = start.min(*earliest);
                }
            }
        }
    }
    let spans = |number: usize| {
        owners
            .iter()
            .filter(|(_, (_, owner))| *owner == number)
            .map(|(&end, &(start, _))| start..end)
            .collect()
    };
    (0..offers.len()).map(spans).collect()
}

impl Store {
    /// Gives `visit` each selected reading, by channel and then by time, and whether it counts.
    ///
    /// The readings that count are kWh that add up, per connection and direction, to its energy once. Positions,
    /// other units, other views of the same energy, and a month or year that the selection cuts do not count.
    ///
    /// # Errors
    /// The store cannot be read, or `visit` fails.
    pub fn readings(
        &self,
        selection: &Selection,
        mut visit: impl FnMut(&Channel, &Reading, bool) -> Result<()>,
    ) -> Result<()> {
        let (channels, span) = (self.channels(selection)?, selection.span()?);
        for connection in connections(&channels) {
            let counting = Counting::of(self, connection, &span)?;
            for stored @ Stored { channel, .. } in connection
                .iter()
                .filter(|it| selection.keeps_channel(&it.channel))
            {
                self.each(stored, &span, &mut |reading| {
                    visit(channel, &reading, counting.counts(channel, &reading))
                })?;
            }
        }
        Ok(())
    }
}

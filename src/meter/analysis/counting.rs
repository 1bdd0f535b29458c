//! Which readings make up a connection's energy, once, where several channels give it.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use chrono::{DateTime, Duration, Utc};

use crate::meter::store::query::{Stored, connections};
use crate::meter::store::spans::{Span, Spans};
use crate::meter::{Channel, Direction, Reading, Selection, Store};
use crate::support::error::Result;

/// Longer than any reading, so that those across the edge of a period are seen.
const MARGIN: Duration = Duration::days(70);

/// The scope and direction within which ranks compete.
type Contest<'a> = (&'a str, Option<Direction>);

/// For each contest with more than one rank, the time in which each rank counts.
pub(crate) struct Counting<'a>(HashMap<Contest<'a>, HashMap<u8, Spans>>);

impl<'a> Counting<'a> {
    pub(crate) fn of(store: &Store, connection: &'a [Stored], span: &Span) -> Result<Self> {
        let mut groups: HashMap<Contest<'_>, BTreeMap<u8, Vec<&Stored>>> = HashMap::new();
        for (stored, rank) in connection.iter().filter_map(|stored| Some((stored, stored.channel.rank?))) {
            groups
                .entry((&stored.channel.scope, stored.channel.direction))
                .or_default()
                .entry(rank)
                .or_default()
                .push(stored);
        }
        let contested = groups.into_iter().filter(|(_, ranks)| ranks.len() > 1);
        contested
            .map(|(key, ranks)| Ok((key, divide(store, &ranks, &(span.start - MARGIN..span.end + MARGIN))?)))
            .collect::<Result<_>>()
            .map(Self)
    }

    pub(crate) fn counts(&self, channel: &Channel, reading: &Reading) -> bool {
        let (Some(rank), Some(_)) = (channel.rank, reading.value) else { return false };
        self.0.get(&(channel.scope.as_str(), channel.direction)).is_none_or(|ranks| {
            ranks.get(&rank).is_some_and(|spans| spans.hold(&(reading.start..reading.end)))
        })
    }
}

/// The better rank counts, unless it covers only part of a longer reading: a day outweighs a few of its quarter-hours.
fn divide(store: &Store, ranks: &BTreeMap<u8, Vec<&Stored>>, span: &Span) -> Result<HashMap<u8, Spans>> {
    // The start and rank of each interval that counts, by its end.
    let mut owners: BTreeMap<DateTime<Utc>, (DateTime<Utc>, u8)> = BTreeMap::new();
    let tick = Duration::seconds(1);
    for (&rank, channels) in ranks {
        let mut taken = BTreeSet::new();
        for stored in channels {
            store.each(stored, span, &mut |it| {
                let overlapping = owners
                    .range(it.start + tick..)
                    .map(|(&end, &(start, _))| start..end)
                    .take_while(|other| other.start < it.end);
                let covered: Spans = overlapping.collect();
                let is_inside = covered.0.iter().all(|other| it.start <= other.start && other.end <= it.end);
                if it.value.is_some() && is_inside && !covered.hold(&(it.start..it.end)) {
                    taken.insert((it.start, it.end));
                }
                Ok(())
            })?;
        }
        for (start, end) in taken {
            let displaced: Vec<DateTime<Utc>> = owners
                .range(start + tick..end + tick)
                .filter(|(_, it)| it.1 != rank)
                .map(|it| *it.0)
                .collect();
            displaced.iter().for_each(|end| _ = owners.remove(end));
            owners.entry(end).or_insert((start, rank));
        }
    }
    let spans = |rank: u8| owners.iter().filter(|(_, it)| it.1 == rank).map(|(&end, it)| it.0..end).collect();
    Ok(ranks.keys().map(|&rank| (rank, spans(rank))).collect())
}

impl Store {
    /// Gives `visit` each selected reading, by channel and then by time, and whether it counts.
    ///
    /// The readings that count are kWh that add up, per connection and direction, to its energy once. Positions,
    /// sub-meters, other units and other views of the same energy do not count.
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
            for stored @ Stored { channel, .. } in connection {
                self.each(stored, &span, &mut |reading| {
                    visit(channel, &reading, counting.counts(channel, &reading))
                })?;
            }
        }
        Ok(())
    }
}

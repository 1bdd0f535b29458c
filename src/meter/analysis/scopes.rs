//! The parts that add up to a connection's energy in one direction, and when each of them is due.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};

use crate::meter::store::query::Stored;
use crate::meter::store::spans::Spans;
use crate::meter::{Direction, Source};

/// A transfer point or a plant. Scopes add up; within one, the ranks are views of the same energy.
pub(crate) struct Scope<'a> {
    pub(crate) name: &'a str,
    /// The best first.
    pub(crate) ranks: Vec<Rank<'a>>,
    pub(crate) due: Spans,
}

pub(crate) struct Rank<'a> {
    pub(crate) number: u8,
    /// Registers and devices, each with the time in which it must have readings. They add up.
    pub(crate) parts: Vec<(&'a Stored, Spans)>,
    /// Unless they take turns: then two at one time may or may not be the same energy, and neither counts.
    pub(crate) takes_turns: bool,
}

/// The scopes of the main points, and those of the allocation points, which count only where the former do not.
pub(crate) fn tiers(connection: &[Stored], direction: Direction) -> Vec<Vec<Scope<'_>>> {
    let mut tiers: BTreeMap<bool, BTreeMap<&str, BTreeMap<u8, Vec<&Stored>>>> = BTreeMap::new();
    for stored in connection
        .iter()
        .filter(|it| it.channel.direction == Some(direction))
    {
        if let Some(rank) = stored.channel.rank {
            let scopes = tiers
                .entry(stored.channel.is_of_allocation_point())
                .or_default();
            scopes
                .entry(&stored.channel.scope)
                .or_default()
                .entry(rank)
                .or_default()
                .push(stored);
        }
    }
    tiers
        .into_values()
        .map(|scopes| {
            scopes
                .into_iter()
                .map(|(name, ranks)| scope(name, ranks))
                .collect()
        })
        .collect()
}

fn scope<'a>(name: &'a str, ranks: BTreeMap<u8, Vec<&'a Stored>>) -> Scope<'a> {
    let due_from_its_start = |it: &&Stored| match it.channel.source {
        Source::Kenter => authorised(it).spans,
        _ => Vec::from_iter(
            it.span
                .as_ref()
                .map(|span| span.start..DateTime::<Utc>::MAX_UTC),
        ),
    };
    let mut due: Spans = ranks
        .values()
        .flatten()
        .flat_map(due_from_its_start)
        .collect();
    // A plant may come later than the connection. The connection itself is always due.
    if due.is_empty()
        || ranks.values().flatten().all(|it| {
            it.channel.source != Source::Kenter
                && it.channel.direction != Some(Direction::Production)
        })
    {
        due = Spans::always();
    }
    let rank = |(number, channels): (u8, Vec<&'a Stored>)| Rank {
        number,
        takes_turns: channels
            .iter()
            .any(|it| it.channel.source == Source::Fudura),
        parts: channels
            .iter()
            .map(|&it| (it, part_due(it, &channels)))
            .collect(),
    };
    Scope {
        name,
        ranks: ranks.into_iter().map(rank).collect(),
        due,
    }
}

fn authorised(stored: &Stored) -> Spans {
    stored.authorised.clone().unwrap_or_else(Spans::always)
}

/// Kenter says when a device is there. A meter of Fluvius is there from its first reading to its last.
fn part_due(stored: &Stored, rank: &[&Stored]) -> Spans {
    match stored.channel.source {
        Source::Kenter => authorised(stored),
        Source::Fudura => Spans::default(),
        _ => rank
            .iter()
            .filter(|it| it.channel.point == stored.channel.point)
            .filter_map(|it| it.span.clone())
            .collect(),
    }
}

//! How the channels of a connection add up to its energy in one direction.
//!
//! They form a tree, in which the levels take turns between choosing and adding:
//!
//! - A connection has up to two [`Tier`]s. The second serves only where the first has nothing.
//! - The [`Scope`]s of a tier add up.
//! - The [`Rank`]s of a scope are views of the same energy, so one of them is chosen.
//! - The [`Part`]s of a rank add up.
//!
//! A scope or a part is *due* in the time for which it must have readings. A total is incomplete
//! wherever something that is due has none.

use std::collections::BTreeMap;

use super::connection::{Connection, PreparedChannel};
use crate::meter::reading::{Direction, Source};
use crate::meter::store::spans::Spans;

/// The main points of a connection, or its allocation points.
pub(super) struct Tier<'a> {
    pub(super) scopes: Vec<Scope<'a>>,
}

/// A transfer point or a plant.
pub(super) struct Scope<'a> {
    pub(super) name: &'a str,
    /// The best rank comes first.
    pub(super) ranks: Vec<Rank<'a>>,
    pub(super) due: Spans,
}

/// One view of a scope's energy, such as its quarter-hours or its daily totals.
pub(super) struct Rank<'a> {
    pub(super) number: u8,
    pub(super) parts: Vec<Part<'a>>,
    /// Whether the parts follow one another in time instead of adding up. Two such parts at the
    /// same time may or may not be the same energy, so neither counts.
    pub(super) parts_take_turns: bool,
}

/// A register or a device.
pub(super) struct Part<'a> {
    pub(super) prepared: &'a PreparedChannel,
    pub(super) due: Spans,
}

type ChannelsByRank<'a> = BTreeMap<u8, Vec<&'a PreparedChannel>>;

/// Returns the tier of the main points, and then that of the allocation points.
///
/// A tier that has no ranked channel in this direction is left out.
pub(super) fn tiers(connection: Connection<'_>, direction: Direction) -> Vec<Tier<'_>> {
    let mut main_points: BTreeMap<&str, ChannelsByRank<'_>> = BTreeMap::new();
    let mut allocation_points = BTreeMap::new();

    for prepared in connection.channels {
        let channel = &prepared.channel;
        let Some(rank) = channel.rank else {
            continue;
        };
        if channel.direction != Some(direction) {
            continue;
        }

        let scopes = if channel.is_of_allocation_point() {
            &mut allocation_points
        } else {
            &mut main_points
        };
        let ranks = scopes.entry(&channel.scope).or_default();
        ranks.entry(rank).or_default().push(prepared);
    }

    let mut tiers = Vec::new();
    for channels_by_scope in [main_points, allocation_points] {
        let scopes: Vec<Scope<'_>> = channels_by_scope
            .into_iter()
            .map(|(name, channels)| Scope::new(name, &channels))
            .collect();
        if !scopes.is_empty() {
            tiers.push(Tier { scopes });
        }
    }
    tiers
}

impl<'a> Scope<'a> {
    fn new(name: &'a str, channels_by_rank: &ChannelsByRank<'a>) -> Self {
        let ranks = channels_by_rank
            .iter()
            .map(|(&number, channels)| Rank::new(number, channels))
            .collect();
        Self {
            name,
            ranks,
            due: scope_due(channels_by_rank),
        }
    }

    /// Returns the parts of all its ranks.
    pub(super) fn parts(&self) -> impl Iterator<Item = &Part<'a>> {
        self.ranks.iter().flat_map(|rank| &rank.parts)
    }
}

impl<'a> Rank<'a> {
    fn new(number: u8, channels: &[&'a PreparedChannel]) -> Self {
        let parts = channels.iter().map(|&prepared| Part {
            prepared,
            due: part_due(prepared, channels),
        });
        let parts_take_turns = channels
            .iter()
            .any(|prepared| prepared.channel.source == Source::Fudura);
        Self {
            number,
            parts: parts.collect(),
            parts_take_turns,
        }
    }
}

/// Kenter says when a point is there, and a plant may come later than its connection. Otherwise the
/// scope is the connection itself, which is always due.
fn scope_due(channels_by_rank: &ChannelsByRank<'_>) -> Spans {
    let mut due = Spans::default();
    let mut may_come_later = false;

    for prepared in channels_by_rank.values().flatten() {
        if prepared.channel.source == Source::Kenter {
            may_come_later = true;
            due = due.union(&authorised_time(prepared));
            continue;
        }

        may_come_later |= prepared.channel.direction == Some(Direction::Production);
        if let Some(span) = &prepared.span {
            due = due.union(&Spans::since(span.start));
        }
    }

    if may_come_later && !due.is_empty() {
        due
    } else {
        Spans::always()
    }
}

/// Kenter says when a device is there. Fudura's channels take turns, so none is due by itself. A
/// meter of Fluvius is there from its first reading to its last, in any of its registers.
fn part_due(part: &PreparedChannel, channels_of_rank: &[&PreparedChannel]) -> Spans {
    match part.channel.source {
        Source::Kenter => authorised_time(part),
        Source::Fudura => Spans::default(),
        Source::Fluvius | Source::FluviusPortal | Source::Table => channels_of_rank
            .iter()
            .filter(|register| register.channel.point == part.channel.point)
            .filter_map(|register| register.span.clone())
            .collect(),
    }
}

fn authorised_time(prepared: &PreparedChannel) -> Spans {
    prepared.authorised.clone().unwrap_or_else(Spans::always)
}

//! A connection's energy per month: off-take, feed-in, generation and own use.

use std::collections::{BTreeMap, BTreeSet};

use super::counting::Counting;
use super::quarters::too_large;
use crate::market::Energy;
use crate::market::money::Exact;
use crate::meter::store::query::{Stored, connections, months};
use crate::meter::store::spans::{Span, Spans};
use crate::meter::{Direction, Quality, Selection, Source, Store};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    let energies = ["offtake_kwh", "feed_in_kwh", "generation_kwh", "own_use_kwh"].map(Column::kwh);
    [&["source", "ean", "month"].map(Column::text)[..], &energies, &["status", "channels"].map(Column::text)]
        .concat()
}

/// The time that each register of each device covers.
type Parts<'a> = BTreeMap<(&'a str, &'a str), Vec<Span>>;

/// One direction in one month.
#[derive(Default)]
struct Flow<'a> {
    /// `None` without any reading.
    energy: Option<Energy>,
    /// Whether the connection has such channels at all.
    is_metered: bool,
    is_final: bool,
    channels: BTreeSet<&'a str>,
    covered: Spans,
}

fn flow<'a>(
    store: &Store,
    connection: &'a [Stored],
    counting: &Counting<'_>,
    direction: Direction,
    month: &Span,
) -> Result<Flow<'a>> {
    let (mut flow, mut sum) = (Flow { is_final: true, ..Flow::default() }, None::<Exact>);
    // Each scope needs one rank at a time, and of that rank every register and device.
    let mut scopes: BTreeMap<&str, BTreeMap<Option<u8>, Parts<'_>>> = BTreeMap::new();
    for stored in
        connection.iter().filter(|it| it.channel.direction == Some(direction) && it.channel.rank.is_some())
    {
        let (channel, mut covered) = (&stored.channel, Vec::new());
        store.each(stored, month, &mut |it| {
            if let Some(value) = it.value
                && counting.counts(channel, &it)
            {
                sum = Some(sum.unwrap_or_default().plus(value.into()).ok_or_else(too_large)?);
                flow.is_final &= it.quality == Quality::Measured;
                covered.push(it.start..it.end);
            }
            Ok(())
        })?;
        let ranks = scopes.entry(&channel.scope).or_default();
        if !covered.is_empty() {
            flow.channels.insert(&channel.name);
            let device = if channel.is_replaceable() { "" } else { channel.point.as_str() };
            ranks
                .entry(channel.rank)
                .or_default()
                .entry((&channel.name, device))
                .or_default()
                .extend(covered);
        }
    }
    flow.is_metered = !scopes.is_empty();
    let whole = Spans::from(month.clone());
    let by_all = |parts: Parts<'_>| {
        parts.into_values().fold(whole.clone(), |all, spans| all.within(&spans.into_iter().collect())).0
    };
    flow.covered = scopes
        .into_values()
        .fold(whole.clone(), |all, ranks| all.within(&ranks.into_values().flat_map(by_all).collect()));
    flow.is_final &= flow.covered == whole;
    let energy = |sum: Exact| {
        sum.at(Energy::SCALE.into()).filter(|units| units.unsigned_abs() < 10_u128.pow(26)).map(Energy)
    };
    flow.energy = sum.map(|sum| energy(sum).ok_or_else(too_large)).transpose()?;
    Ok(flow)
}

pub(crate) fn write_rows(store: &Store, selection: &Selection, table: &mut Table<'_>) -> Result<u64> {
    let (channels, span, mut rows) = (store.channels(selection)?, selection.span()?, 0);
    for connection in connections(&channels) {
        let counting = Counting::of(store, connection, &span)?;
        // Only Kenter lists every generator, so only there does none on the list mean none.
        let has_no_generator = connection.iter().all(|it| {
            it.channel.source == Source::Kenter && it.channel.direction != Some(Direction::Production)
        });
        for month in months(connection, &span) {
            let of = |direction| flow(store, connection, &counting, direction, &month.instants());
            let flows = [of(Direction::OffTake)?, of(Direction::Injection)?, of(Direction::Production)?];
            let [offtake, feed_in, generation] = &flows;
            if flows.iter().all(|flow| flow.energy.is_none()) {
                continue;
            }
            // Own use is known only where all three cover the same time, or where nothing is generated or fed in.
            let is_alike = flows.iter().all(|flow| !flow.is_metered || flow.covered == offtake.covered);
            let fed_in = if feed_in.is_metered {
                feed_in.energy
            } else if generation.is_metered {
                None
            } else {
                Some(Energy::ZERO)
            };
            let generated = if generation.is_metered {
                generation.energy
            } else {
                fed_in.filter(|&energy| has_no_generator && energy == Energy::ZERO)
            };
            let own_use = offtake
                .energy
                .zip(generated)
                .zip(fed_in)
                .map(|((taken, generated), fed_in)| taken + generated - fed_in);
            let energies =
                [offtake.energy, feed_in.energy, generation.energy, if is_alike { own_use } else { None }]
                    .map(Cell::from);
            let status = if flows.iter().all(|flow| flow.is_final) { "final" } else { "provisional" };
            let names: BTreeSet<&str> = flows.iter().flat_map(|flow| &flow.channels).copied().collect();
            let first = &connection[0].channel;
            let heading = [first.source.name().into(), Cell::text(&first.ean), Cell::text(month)];
            table.row(&[&heading[..], &energies, &[status.into(), join(names, " ").into()]].concat())?;
            rows += 1;
        }
    }
    Ok(rows)
}

//! A connection's energy per month: off-take, feed-in, generation and own use.

use std::collections::BTreeSet;

use super::counting::Counting;
use super::months::months;
use super::quarters::too_large;
use super::scopes::tiers;
use crate::market::Energy;
use crate::market::money::Exact;
use crate::meter::store::query::{Stored, connections};
use crate::meter::store::spans::{Span, Spans};
use crate::meter::{Channel, Direction, Quality, Selection, Source, Store};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    let energies = [
        "offtake_kwh",
        "feed_in_kwh",
        "generation_kwh",
        "own_use_kwh",
    ]
    .map(Column::kwh);
    [
        &["source", "ean", "month"].map(Column::text)[..],
        &energies,
        &["status", "channels"].map(Column::text),
    ]
    .concat()
}

/// One direction in one month.
#[derive(Default)]
struct Flow {
    /// `None` without any reading.
    energy: Option<Energy>,
    /// Whether the connection has such channels in this month.
    is_metered: bool,
    is_final: bool,
    channels: BTreeSet<String>,
    /// The part of the month in which nothing is missing.
    covered: Spans,
    /// The part of that with readings; a generator has none before it starts.
    read: Spans,
}

/// Fudura has two totals of the generation, so it says which one this is.
fn name(channel: &Channel) -> String {
    match channel.point.strip_prefix(&channel.ean) {
        Some(suffix) if channel.source == Source::Fudura && !suffix.is_empty() => {
            format!("{suffix}/{}", channel.name)
        }
        _ if channel.source == Source::Fluvius
            && channel.direction == Some(Direction::Production) =>
        {
            format!("{}/{}", channel.point, channel.name)
        }
        _ => channel.name.clone(),
    }
}

fn flow(
    store: &Store,
    connection: &[Stored],
    counting: &Counting<'_>,
    direction: Direction,
    month: &Span,
) -> Result<Flow> {
    let (mut flow, mut sum) = (
        Flow {
            is_final: true,
            ..Flow::default()
        },
        None::<Exact>,
    );
    for stored in connection
        .iter()
        .filter(|it| it.channel.direction == Some(direction) && it.channel.rank.is_some())
    {
        let mut is_used = false;
        store.each(stored, month, &mut |it| {
            if let Some(value) = it.value
                && counting.counts(&stored.channel, &it)
            {
                sum = Some(
                    sum.unwrap_or_default()
                        .plus(value.into())
                        .ok_or_else(too_large)?,
                );
                flow.is_final &= it.quality == Quality::Measured;
                is_used = true;
            }
            Ok(())
        })?;
        flow.channels.extend(is_used.then(|| name(&stored.channel)));
    }
    let due: Spans = tiers(connection, direction)
        .into_iter()
        .flatten()
        .flat_map(|scope| scope.due.spans)
        .collect();
    let mut due = due.intersection(&month.clone().into());
    // A generator may start within a month. Of the connection's own energy, a part is never the month's.
    if direction != Direction::Production && !due.is_empty() {
        due = month.clone().into();
    }
    flow.is_metered = sum.is_some() || !due.is_empty();
    let missing = counting
        .complete
        .get(&direction)
        .map_or(due.clone(), |complete| due.without(complete));
    flow.covered = Spans::from(month.clone()).without(&missing);
    flow.read = due.without(&missing);
    flow.is_final &= missing.is_empty();
    let energy = |sum: Exact| {
        sum.at(Energy::SCALE.into())
            .filter(|units| units.unsigned_abs() < 10_u128.pow(26))
            .map(Energy)
    };
    flow.energy = sum
        .map(|sum| energy(sum).ok_or_else(too_large))
        .transpose()?;
    Ok(flow)
}

pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    table: &mut Table<'_>,
) -> Result<u64> {
    let (channels, span, mut rows) = (store.channels(selection)?, selection.span()?, 0);
    for connection in connections(&channels) {
        // Only Kenter lists every generator, so only there does none on the list mean none.
        let lists_generators = connection[0].channel.source == Source::Kenter;
        for month in months(connection, &span) {
            let counting = Counting::of(store, connection, &month.instants())?;
            let of = |direction| flow(store, connection, &counting, direction, &month.instants());
            let flows = [
                of(Direction::OffTake)?,
                of(Direction::Injection)?,
                of(Direction::Production)?,
            ];
            let [offtake, feed_in, generation] = &flows;
            if flows.iter().all(|flow| flow.energy.is_none()) {
                continue;
            }
            // Own use is known only where all three cover the same time, or where nothing is generated or fed in.
            let is_alike = flows.iter().filter(|flow| flow.is_metered).all(|flow| {
                offtake.covered.without(&flow.covered).is_empty()
                    && flow.read.without(&offtake.covered).is_empty()
            });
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
                fed_in.filter(|&energy| lists_generators && energy == Energy::ZERO)
            };
            let own_use = offtake
                .energy
                .zip(generated)
                .zip(fed_in)
                .map(|((taken, generated), fed_in)| taken + generated - fed_in);
            let energies = [
                offtake.energy,
                feed_in.energy,
                generation.energy,
                if is_alike { own_use } else { None },
            ]
            .map(Cell::from);
            let status = if flows.iter().all(|flow| flow.is_final) {
                "final"
            } else {
                "provisional"
            };
            let names: BTreeSet<&str> = flows
                .iter()
                .flat_map(|flow| &flow.channels)
                .map(String::as_str)
                .collect();
            let first = &connection[0].channel;
            let heading = [
                first.source.name().into(),
                Cell::text(&first.ean),
                Cell::text(month),
            ];
            table.row(
                &[
                    &heading[..],
                    &energies,
                    &[status.into(), join(names, " ").into()],
                ]
                .concat(),
            )?;
            rows += 1;
        }
    }
    Ok(rows)
}

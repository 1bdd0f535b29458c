//! The store's channels and readings as rows.

use std::collections::BTreeSet;

use super::counting::Counting;
use crate::meter::store::query::connections;
use crate::meter::{Channel, Direction, Level, Selection, Source, Store};
use crate::notice::{Message, Notice};
use crate::support::error::Result;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

const CHANNEL: [&str; 5] = ["source", "ean", "point", "channel", "direction"];

fn heading(it: &Channel) -> [Cell; 5] {
    [
        it.source.name().into(),
        Cell::text(&it.ean),
        Cell::text(&it.point),
        Cell::text(&it.name),
        it.direction.map(Direction::name).into(),
    ]
}

/// Of sub-meters, only Kenter's generators are in `connection_kwh`. The others count in the balance alone.
fn is_summed(channel: &Channel) -> bool {
    channel.level != Level::SubMeter || channel.source == Source::Kenter
}

/// Which channels of the selected connections to export.
#[derive(Default)]
pub(crate) struct Choice {
    pub(crate) directions: Vec<Direction>,
    pub(crate) units: Vec<String>,
    pub(crate) counted_only: bool,
}

impl Choice {
    fn keeps(&self, it: &Channel) -> bool {
        (self.units.is_empty()
            || self
                .units
                .iter()
                .any(|unit| unit.eq_ignore_ascii_case(&it.unit)))
            && (self.directions.is_empty()
                || it
                    .direction
                    .is_some_and(|direction| self.directions.contains(&direction)))
    }
}

pub(crate) fn columns() -> Vec<Column> {
    let times = [
        Column::new("start_utc", Kind::Utc),
        Column::new("end_utc", Kind::Utc),
        Column::new("start_local", Kind::Local),
    ];
    let words = ["unit", "quality", "source_status", "kind", "level"].map(Column::text);
    let [value, counted] = ["value", "connection_kwh"].map(|name| [Column::new(name, Kind::Exact)]);
    [
        &CHANNEL.map(Column::text)[..],
        &times,
        &value,
        &words,
        &counted,
    ]
    .concat()
}

/// Gives the number of rows, and what there is to say about adding them up.
pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    choice: &Choice,
    table: &mut Table<'_>,
) -> Result<(u64, Vec<Notice>)> {
    let mut notices = Vec::new();
    let (channels, span, mut rows, mut counted) = (
        store.channels(selection)?,
        selection.span()?,
        0,
        BTreeSet::new(),
    );
    for connection in connections(&channels) {
        let counting = Counting::of(store, connection, &span)?;
        if counting.is_cut {
            notices.push(
                Message::PeriodCut {
                    ean: connection[0].channel.ean.clone(),
                }
                .into(),
            );
        }
        for stored in connection
            .iter()
            .filter(|it| selection.keeps_channel(&it.channel) && choice.keeps(&it.channel))
        {
            let channel = &stored.channel;
            table.lead(&heading(channel))?;
            store.each(stored, &span, &mut |it| {
                let counts = is_summed(channel) && counting.counts(channel, &it);
                if choice.counted_only && !counts {
                    return Ok(());
                }
                rows += 1;
                counted.insert((!counts).then_some(stored.id));
                let (times, value) = (
                    [it.start, it.end, it.start].map(Cell::from),
                    it.value.map(|value| value.normalize()),
                );
                let words = [
                    &channel.unit,
                    it.quality.name(),
                    &it.status,
                    channel.kind.name(),
                    channel.level.name(),
                ]
                .map(Cell::text);
                table.row(
                    &[
                        &times[..],
                        &[value.into()],
                        &words,
                        &[if counts { value.into() } else { Cell::Empty }],
                    ]
                    .concat(),
                )
            })?;
        }
    }
    notices.extend((counted.len() > 1).then(|| Message::ValuesMixed {}.into()));
    Ok((rows, notices))
}

pub(crate) fn list_columns() -> Vec<Column> {
    let extent = [
        Column::count("readings"),
        Column::new("first_local", Kind::Local),
        Column::new("last_local", Kind::Local),
    ];
    let rest = [
        "description",
        "name",
        "address",
        "status",
        "contracted_capacity",
    ]
    .map(Column::text);
    [
        &CHANNEL.map(Column::text)[..],
        &["unit", "kind", "level"].map(Column::text),
        &extent,
        &rest,
    ]
    .concat()
}

pub(crate) fn write_list(
    store: &Store,
    selection: &Selection,
    table: &mut Table<'_>,
) -> Result<u64> {
    let (mut channels, within) = (store.channels(selection)?, selection.span()?);
    let is_dated = selection.from.or(selection.to).is_some();
    channels.retain(|it| {
        !is_dated
            || it
                .span
                .as_ref()
                .is_some_and(|span| span.start < within.end && within.start < span.end)
    });
    for stored in &channels {
        let (it, span) = (&stored.channel, stored.span.as_ref());
        let point = store.point(it, &it.point)?;
        let extent = [
            store.count(stored)?.into(),
            span.map(|span| span.start).into(),
            span.map(|span| span.end).into(),
        ];
        let rest = [
            it.description.clone(),
            point.name,
            point.address,
            point.status,
            point.contracted_capacity,
        ]
        .map(Cell::from);
        table.row(
            &[
                &heading(it)[..],
                &[&it.unit, it.kind.name(), it.level.name()].map(Cell::text),
                &extent,
                &rest,
            ]
            .concat(),
        )?;
    }
    Ok(channels.len() as u64)
}

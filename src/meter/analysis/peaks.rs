//! Monthly peaks of off-take.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use chrono::{DateTime, Utc};

use super::months::months;
use super::quarters::Powers;
use crate::market::{Month, Power};
use crate::meter::store::query::{Stored, connections};
use crate::meter::{Direction, Quality, Selection, Store};
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    let peak = [
        Column::kw("peak_kw"),
        Column::START[0],
        Column::START[1],
        Column::text("status"),
    ];
    let counts = ["quarter_hours", "missing", "not_measured"].map(Column::count);
    let five = [
        Column::kw("five_minute_peak_kw"),
        Column::new("five_minute_start_local", Kind::Local),
        Column::text("five_minute_direction"),
    ];
    [
        &["source", "ean", "month"].map(Column::text)[..],
        &peak,
        &counts,
        &["channel", "contracted_capacity"].map(Column::text),
        &five,
    ]
    .concat()
}

/// One row for each connection and month with quarter-hours of off-take. Of equal peaks the first is given.
pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    table: &mut Table<'_>,
) -> Result<u64> {
    let (channels, span, mut rows) = (store.channels(selection)?, selection.span()?, 0);
    for connection in connections(&channels) {
        for month in months(connection, &span) {
            let Powers { channels, powers } =
                Powers::per_quarter_hour(store, connection, Direction::OffTake, month)?;
            let Some((&quarter, peak)) = powers.iter().min_by_key(|(_, it)| Reverse(it.power))
            else {
                continue;
            };
            let whole = powers.values().filter(|it| it.is_whole).count() as u64;
            let not_measured = powers
                .values()
                .filter(|it| it.is_whole && it.quality != Quality::Measured)
                .count() as u64;
            let missing = u64::from(month.quarter_hours()) - whole;
            let status = if missing + not_measured == 0 {
                "final"
            } else {
                "provisional"
            };
            let (first, names) = (
                &channels[0].channel,
                channels
                    .iter()
                    .map(|it| &it.channel.name)
                    .collect::<BTreeSet<_>>(),
            );
            let five = five_minute_peak(store, connection, month)?;
            table.row(&[
                first.source.name().into(),
                Cell::text(&first.ean),
                Cell::text(month),
                peak.power.into(),
                quarter.into(),
                quarter.into(),
                status.into(),
                whole.into(),
                missing.into(),
                not_measured.into(),
                join(names, " ").into(),
                contracted_capacity(store, &channels)?.into(),
                five.map(|it| it.0).into(),
                five.map(|it| it.1).into(),
                five.map(|it| it.2.name()).into(),
            ])?;
            rows += 1;
        }
    }
    Ok(rows)
}

/// As the vendor writes it, for the transfer point or else for the device.
fn contracted_capacity(store: &Store, channels: &[&Stored]) -> Result<String> {
    let points = channels.iter().flat_map(|it| {
        [&it.channel.scope, &it.channel.point].map(|point| store.point(&it.channel, point))
    });
    let known: BTreeSet<String> = points
        .map(|point| Ok(point?.contracted_capacity))
        .collect::<Result<_>>()?;
    Ok(join(
        known.iter().filter(|capacity| !capacity.is_empty()),
        " ",
    ))
}

/// The highest five minutes in either direction, where a meter records them.
fn five_minute_peak(
    store: &Store,
    connection: &[Stored],
    month: Month,
) -> Result<Option<(Power, DateTime<Utc>, Direction)>> {
    let mut peaks = Vec::new();
    for direction in [Direction::OffTake, Direction::Injection] {
        let highest = Powers::per_five_minutes(store, connection, direction, month)?
            .powers
            .into_iter()
            .min_by_key(|(_, it)| Reverse(it.power));
        peaks.extend(highest.map(|(start, peak)| (peak.power, start, direction)));
    }
    Ok(peaks.into_iter().min_by_key(|peak| Reverse(peak.0)))
}

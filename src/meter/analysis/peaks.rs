//! Each connection's monthly peak of off-take, as rows.

use std::collections::BTreeSet;

use super::connection::{Connection, PreparedChannel, connections, load_channels};
use super::monthly::{Status, months_with_readings};
use super::power::{Peak, Powers};
use crate::market::Month;
use crate::meter::reading::{Direction, Quality};
use crate::meter::store::database::Store;
use crate::meter::store::selection::Selection;
use crate::support::error::Result;
use crate::support::text::join;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("source"),
        Column::text("ean"),
        Column::text("month"),
        Column::kw("peak_kw"),
        Column::new("start_utc", ColumnType::Utc),
        Column::new("start_local", ColumnType::Local),
        Column::text("status"),
        Column::count("quarter_hours"),
        Column::count("missing"),
        Column::count("not_measured"),
        Column::text("channel"),
        Column::text("contracted_capacity"),
        Column::kw("five_minute_peak_kw"),
        Column::new("five_minute_start_local", ColumnType::Local),
        Column::text("five_minute_direction"),
    ]
}

/// Writes a row for each connection and month that has quarter-hours of off-take.
///
/// Of equal peaks, a row gives the first. Returns the number of rows.
pub(crate) fn write_rows(
    store: &Store,
    selection: &Selection,
    table: &mut TableWriter<'_>,
) -> Result<u64> {
    let channels = load_channels(store, selection)?;
    let period = selection.span()?;

    let mut rows = 0;
    for connection in connections(&channels) {
        for month in months_with_readings(connection, &period) {
            if let Some(cells) = row(store, connection, month)? {
                table.write_row(&cells)?;
                rows += 1;
            }
        }
    }
    Ok(rows)
}

/// Returns `None` if the month has no quarter-hour of off-take.
fn row(store: &Store, connection: Connection<'_>, month: Month) -> Result<Option<Vec<Cell>>> {
    let offtake = Powers::per_quarter_hour(store, connection, Direction::OffTake, month)?;
    let Some(peak) = offtake.peak() else {
        return Ok(None);
    };

    let counts = QuarterHourCounts::of(&offtake, month);
    let five_minutes = five_minute_peak(store, connection, month)?;
    let channel_names: BTreeSet<&str> = offtake
        .channels
        .iter()
        .map(|prepared| prepared.channel.name.as_str())
        .collect();

    Ok(Some(vec![
        connection.source.name().into(),
        Cell::text(connection.ean),
        Cell::text(month),
        peak.power.into(),
        peak.start.into(),
        peak.start.into(),
        counts.status().into(),
        counts.whole.into(),
        counts.missing.into(),
        counts.not_measured.into(),
        join(channel_names, " ").into(),
        contracted_capacity(store, &offtake.channels)?.into(),
        five_minutes.map(|highest| highest.peak.power).into(),
        five_minutes.map(|highest| highest.peak.start).into(),
        five_minutes.map(|highest| highest.direction.name()).into(),
    ]))
}

/// How many of a month's quarter-hours can be relied on.
struct QuarterHourCounts {
    whole: u64,
    /// Those that have no readings, or only some.
    missing: u64,
    /// Those that are whole, but have a worse quality than "measured".
    not_measured: u64,
}

impl QuarterHourCounts {
    fn of(offtake: &Powers<'_>, month: Month) -> Self {
        let mut whole = 0;
        let mut not_measured = 0;
        for metered in offtake.powers.values().filter(|metered| metered.is_whole) {
            whole += 1;
            if metered.quality != Quality::Measured {
                not_measured += 1;
            }
        }

        Self {
            whole,
            missing: u64::from(month.quarter_hours()) - whole,
            not_measured,
        }
    }

    fn status(&self) -> Status {
        if self.missing == 0 && self.not_measured == 0 {
            Status::Final
        } else {
            Status::Provisional
        }
    }
}

/// Returns the capacities of the channels' transfer points and devices, as the vendor writes them.
fn contracted_capacity(store: &Store, channels: &[&PreparedChannel]) -> Result<String> {
    let mut capacities = BTreeSet::new();
    for PreparedChannel { channel, .. } in channels {
        for point in [&channel.scope, &channel.point] {
            let master_data = store.master_data(channel.source, &channel.ean, point)?;
            if !master_data.contracted_capacity.is_empty() {
                capacities.insert(master_data.contracted_capacity);
            }
        }
    }
    Ok(join(capacities, " "))
}

#[derive(Clone, Copy)]
struct FiveMinutePeak {
    direction: Direction,
    peak: Peak,
}

/// Returns the highest five minutes in either direction, where a meter records them.
fn five_minute_peak(
    store: &Store,
    connection: Connection<'_>,
    month: Month,
) -> Result<Option<FiveMinutePeak>> {
    let mut highest: Option<FiveMinutePeak> = None;
    for direction in [Direction::OffTake, Direction::Injection] {
        let powers = Powers::per_five_minutes(store, connection, direction, month)?;
        let Some(peak) = powers.peak() else {
            continue;
        };
        if highest.is_none_or(|so_far| peak.power > so_far.peak.power) {
            highest = Some(FiveMinutePeak { direction, peak });
        }
    }
    Ok(highest)
}

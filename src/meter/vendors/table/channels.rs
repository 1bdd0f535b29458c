//! Turns the rows of one connection and direction into channels of energy, one for each interval.

use std::collections::BTreeMap;

use rust_decimal::Decimal;

use super::intervals::Row;
use crate::market::money::Exact;
use crate::market::{Ean, QuarterHour};
use crate::meter::reading::{Channel, Direction, Kind, Level, Quality, Reading, Source};
use crate::meter::store::write::ChannelReadings;
use crate::meter::vendors::fluvius::channels::HEADPOINT;
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;
use crate::table::read::Status;

named_enum! {
    /// How long the readings of a channel last. A finer one counts before a coarser one.
    pub(crate) enum Interval as "an interval" {
        QuarterHour = "quarter-hourly",
        HalfHour = "half-hourly",
        Hour = "hourly",
        Day = "daily",
        Month = "monthly",
    }
}

impl Interval {
    fn of(row: &Row) -> Result<Self> {
        let span = row.span();
        match span.end.since(span.start) {
            1 => Ok(Self::QuarterHour),
            2 => Ok(Self::HalfHour),
            4 => Ok(Self::Hour),
            92 | 96 | 100 => Ok(Self::Day),
            _ if span == span.start.month().span() => Ok(Self::Month),
            _ => Err(row.locate(
                Error::input("a reading must last 15, 30 or 60 minutes, a day or a month")
                    .help("check the row's start and end"),
            )),
        }
    }
}

/// Whether a channel is from a table with a row per month.
pub(crate) fn has_monthly_readings(channel: &Channel) -> bool {
    channel.source == Source::Table && channel.name == Interval::Month.name()
}

pub(super) fn to_channels(
    ean: Ean,
    direction: Direction,
    rows: &[Row],
) -> Result<Vec<ChannelReadings>> {
    let mut rows_by_interval: BTreeMap<Interval, BTreeMap<QuarterHour, &Row>> = BTreeMap::new();
    for row in rows {
        let by_start = rows_by_interval.entry(Interval::of(row)?).or_default();
        if let Some(earlier) = by_start.insert(row.entry.start, row) {
            return Err(overlap(earlier, row));
        }
    }

    let mut channels = Vec::new();
    for (interval, by_start) in rows_by_interval {
        let rows: Vec<&Row> = by_start.into_values().collect();
        let mut pairs = rows.array_windows();
        if let Some([one, next]) = pairs.find(|[one, next]| one.span().end > next.entry.start) {
            return Err(overlap(one, next));
        }

        let readings = rows.iter().map(|row| reading(row, direction));
        channels.push(ChannelReadings {
            channel: channel(ean, direction, interval),
            readings: readings.collect::<Result<_>>()?,
        });
    }
    Ok(channels)
}

/// Two rows for one time may be two registers, two meters or a correction.
fn overlap(earlier: &Row, later: &Row) -> Error {
    let problem = format!(
        "this time has a reading in row {} too, which this one may replace or add to",
        earlier.entry.row
    );
    later
        .locate(Error::input(problem).help("give each connection and direction one row for a time"))
}

fn channel(ean: Ean, direction: Direction, interval: Interval) -> Channel {
    // Auxiliary use and net energy are other views of what off-take and injection give.
    let is_connections_energy = !matches!(direction, Direction::Auxiliary | Direction::Net);
    Channel {
        source: Source::Table,
        ean: ean.to_string(),
        point: HEADPOINT.into(),
        name: interval.name().into(),
        direction: Some(direction),
        unit: "kWh".into(),
        kind: Kind::Volume,
        level: Level::Main,
        description: "imported from a table".into(),
        rank: is_connections_energy.then_some(interval as u8),
        scope: String::new(),
    }
}

fn reading(row: &Row, direction: Direction) -> Result<Reading> {
    let Some(kwh) = energy_in_kwh(row) else {
        let error = Error::input("the value has too many digits").help("check the column");
        return Err(row.locate(error));
    };
    if kwh < Decimal::ZERO && direction != Direction::Net {
        let error = Error::input(format!("{direction} cannot be negative"))
            .help("if a minus means injection, give --direction Net, or give each its own column");
        return Err(row.locate(error));
    }

    let span = row.span();
    Ok(Reading {
        start: span.start.start(),
        end: span.end.start(),
        value: Some(kwh),
        quality: match row.entry.status {
            Status::Provisional => Quality::Unvalidated,
            Status::Estimated => Quality::Estimated,
            Status::Final | Status::Void => Quality::Measured,
        },
        status: String::new(),
    })
}

/// Returns a row's energy exactly. A power is the mean over the row's interval.
fn energy_in_kwh(row: &Row) -> Option<Decimal> {
    let unit = row.entry.unit;
    let quarters = if unit.is_power() {
        row.entry.quarters?
    } else {
        1
    };

    // A watt over a quarter-hour is 0.00025 kWh.
    let kwh_per_unit = Exact {
        units: i128::from(unit.watts()) * i128::from(quarters) * 25,
        scale: 5,
    };
    let kwh = Exact::from(row.entry.value?).times(kwh_per_unit)?;
    let kwh = Decimal::try_from_i128_with_scale(kwh.units, kwh.scale).ok()?;
    Some(kwh.normalize())
}

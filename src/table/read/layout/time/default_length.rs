//! Decides how long a row of books lasts if it gives no end. Usually that is a quarter-hour.

use std::collections::BTreeSet;

use chrono::{Duration, NaiveDateTime, Timelike};

use super::columns::TimeColumns;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::layout::value::columns::ValueColumns;
use crate::table::read::log::ReadLog;
use crate::table::read::role::Role;
use crate::table::read::values::period::Length;
use crate::table::read::values::unit::Unit;

/// Sets the default length of the rows. If they look longer, a notice says how they are read.
pub(crate) fn decide(
    time: &mut TimeColumns,
    header: &Header,
    values: &ValueColumns,
    sample: &[&Record],
    log: &mut ReadLog,
) -> Result<()> {
    let time_role = header.headings[time.main_column()].role;
    let is_power = main_unit(values, sample).is_some_and(Unit::is_power);

    if time.is_by_day_or_month() {
        if is_power {
            // In a column of starts, a bare date is the quarter-hour from midnight.
            if time_role != Role::Start {
                return Err(power_without_time().at(header.heading_place(time.main_column())));
            }
            time.set_default_quarters(1);
        }
        return Ok(());
    }

    if time.has_end_or_duration() || time_role == Role::Quarter {
        return Ok(());
    }
    let Some(hours) = whole_hours_without_length(time, sample) else {
        return Ok(());
    };

    let has_consecutive_hours = hours
        .iter()
        .any(|&hour| hours.contains(&(hour + Duration::hours(1))));
    let are_all_midnights = hours.len() > 1 && hours.iter().all(|hour| hour.hour() == 0);
    let says_hourly = time_role == Role::Hour || header.headings[values.main().column].is_hourly;

    // An energy is spread over its hour. A power could be of either length, so it only gets a
    // notice.
    let message = if is_power && has_consecutive_hours {
        Message::RowsLookHourly {}
    } else if !is_power && (has_consecutive_hours || says_hourly) {
        time.set_default_quarters(4);
        Message::RowsTakenAsHours {}
    } else if !is_power && are_all_midnights {
        Message::RowsLookDaily {}
    } else {
        return Ok(());
    };
    log.notice(Notice::new(message).at(header.origin.place(None)));
    Ok(())
}

/// Returns the unit of the first value column, or else the first unit that a row names.
fn main_unit(values: &ValueColumns, sample: &[&Record]) -> Option<Unit> {
    if let Some(unit) = values.main().unit {
        return Some(unit);
    }

    let column = values.unit_column?;
    sample
        .iter()
        .find_map(|record| Unit::in_text(record.text(column)))
}

/// Returns the times in the sample, if it has any, all are whole hours, and no row has a length.
fn whole_hours_without_length(
    time: &TimeColumns,
    sample: &[&Record],
) -> Option<BTreeSet<NaiveDateTime>> {
    let mut hours = BTreeSet::new();
    for period in sample.iter().filter_map(|record| time.read(record).ok()) {
        let has_length = !matches!(period.length, Length::NotGiven | Length::EndsHere(_));
        if has_length || period.time.clock.minute() != 0 {
            return None;
        }
        hours.insert(period.time.clock);
    }
    (!hours.is_empty()).then_some(hours)
}

fn power_without_time() -> Error {
    Error::input(
        "a power without a time of day may hold for the whole day, or for one quarter-hour",
    )
    .help("add the time, or give the energy")
}

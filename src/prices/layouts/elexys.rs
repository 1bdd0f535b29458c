//! Reads Elexys' Belpex prices, which come newest first, as an hourly CSV file or as a workbook.

use chrono::{Days, Duration, NaiveDate, NaiveDateTime};

use super::layout::{Download, Layout};
use super::values::{parse_time_on, parse_timestamp, read_price, utc_timestamp};
use crate::market::calendar::midnight;
use crate::market::timestamp::Timestamp;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::ReadLog;
use crate::table::read::Record;

pub(super) const HOURLY: Layout = Layout {
    name: "Elexys, per hour",
    is_header: is_hourly_header,
    read: read_hourly,
};

pub(super) const WORKBOOK: Layout = Layout {
    name: "Elexys workbook",
    is_header: is_workbook_header,
    read: read_workbook,
};

fn is_hourly_header(row: &Record) -> bool {
    filled_cells(row).eq(["Date", "Euro"])
}

fn is_workbook_header(row: &Record) -> bool {
    filled_cells(row).eq(["Datum", "Time", "Euro"])
}

fn filled_cells(row: &Record) -> impl Iterator<Item = &str> {
    row.texts().filter(|text| !text.is_empty())
}

fn read_hourly(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let mut hours: Vec<HourlyRow<'_>> = download.data_rows().map(HourlyRow::new).collect();
    if runs_newest_first(&hours) {
        hours.reverse();
    }

    let mut rows = Vec::new();
    let mut previous_clock = None;
    for hour in &hours {
        rows.push(RawRow::new(hour.record, hour.timed_price(previous_clock)));
        previous_clock = hour.clock();
    }
    Ok(rows)
}

/// Whether at least half of the rows are later than the row after them.
fn runs_newest_first(rows: &[HourlyRow<'_>]) -> bool {
    let steps_back = rows
        .array_windows()
        .filter(|[row, next]| row.clock() > next.clock())
        .count();
    steps_back * 2 >= rows.len()
}

/// A row of the hourly file.
struct HourlyRow<'a> {
    record: &'a Record,
    /// The time as written, which on the day of 25 hours is not the time on the clock.
    label: Result<Timestamp>,
}

impl<'a> HourlyRow<'a> {
    const TIME_COLUMN: usize = 0;
    const PRICE_COLUMN: usize = 1;

    fn new(record: &'a Record) -> Self {
        let label = parse_timestamp(record.text(Self::TIME_COLUMN));
        Self { record, label }
    }

    fn clock(&self) -> Option<NaiveDateTime> {
        self.label.as_ref().ok().map(|label| label.clock)
    }

    fn timed_price(&self, previous_clock: Option<NaiveDateTime>) -> Result<TimedPrice> {
        let label = self.label.clone()?;
        let price = read_price(self.record, Self::PRICE_COLUMN)?;

        let start = if has_25_hours(label.clock.date()) && label.offset.is_none() {
            start_on_25_hour_day(label.clock, previous_clock)
        } else {
            label
        };
        Ok(TimedPrice::starting(start, price))
    }
}

fn has_25_hours(day: NaiveDate) -> bool {
    midnight(day + Days::new(1)) - midnight(day) > Duration::hours(24)
}

/// On the day of 25 hours, a label gives the hours since midnight, and the last is 0:00 again.
fn start_on_25_hour_day(label: NaiveDateTime, previous: Option<NaiveDateTime>) -> Timestamp {
    let day = label.date();
    let mut since_midnight = label - NaiveDateTime::from(day);

    let follows_later_label =
        previous.is_some_and(|previous| previous.date() == day && previous > label);
    if since_midnight.is_zero() && follows_later_label {
        since_midnight = Duration::hours(24);
    }

    utc_timestamp(midnight(day) + since_midnight)
}

fn read_workbook(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let rows = download
        .data_rows()
        .map(|row| RawRow::new(row, workbook_price(row)));
    Ok(rows.collect())
}

fn workbook_price(row: &Record) -> Result<TimedPrice> {
    const DATE_COLUMN: usize = 0;
    const TIME_COLUMN: usize = 1;
    const PRICE_COLUMN: usize = 2;

    let day = parse_timestamp(row.text(DATE_COLUMN))?.clock.date();
    let start = parse_time_on(day, row.text(TIME_COLUMN))?;
    let price = read_price(row, PRICE_COLUMN)?;
    Ok(TimedPrice::starting(start, price))
}

//! Reads ENTSO-E's older workbook. It has a row for each date, and under it that day's hours.

use chrono::NaiveDate;

use super::layout::{Download, Layout};
use super::values::{TimeZone, USE_UNCHANGED, check_currency, parse_time_on, read_price};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::prices::selection::is_belgium;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::Length;
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::time;

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E workbook, older",
    is_header,
    read,
};

/// This column holds the titles, the dates and the intervals.
const TIME_COLUMN: usize = 0;
const FIRST_ZONE_COLUMN: usize = 1;
/// The name of a bidding zone starts with this.
const ZONE_PREFIX: &str = "BZN|";

fn is_header(row: &Record) -> bool {
    row.text(TIME_COLUMN) == "MTU" && row.text(FIRST_ZONE_COLUMN).starts_with(ZONE_PREFIX)
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let title = Title::find(download.title_rows())?;

    let header = download.header();
    let price_column = header
        .texts()
        .position(|text| text.starts_with(ZONE_PREFIX) && is_belgium(text))
        .unwrap_or(FIRST_ZONE_COLUMN);
    let zone = header.text(price_column);

    let mut rows = Vec::new();
    let mut day = title.first_day;
    for row in download.data_rows() {
        let text = row.text(TIME_COLUMN);
        if matches!(text, "" | "MTU") {
            continue;
        }
        if let Some(date) = time::date(text) {
            day = date;
            continue;
        }

        let content = timed_price(row, price_column, day, title.time_zone);
        rows.push(RawRow::new(row, content).in_zone(zone));
    }
    Ok(rows)
}

/// What the title says in its line `01.01.2022 00:00 - 01.01.2023 00:00 - CET/CEST`.
struct Title {
    first_day: NaiveDate,
    time_zone: TimeZone,
}

impl Title {
    /// Reads the first of these rows that starts with a date.
    fn find(rows: &[Record]) -> Result<Self> {
        for row in rows {
            let line = row.text(TIME_COLUMN);
            let first_word = line.split(' ').next().unwrap_or_default();
            if let Some(first_day) = time::date(first_word) {
                return Ok(Self {
                    first_day,
                    time_zone: time_zone_in(line)?,
                });
            }
        }
        Err(incomplete_title())
    }
}

fn time_zone_in(title: &str) -> Result<TimeZone> {
    let (_period, name) = title.rsplit_once(" - ").ok_or_else(incomplete_title)?;
    match name {
        "CET/CEST" | "CET" => Ok(TimeZone::Brussels),
        "UTC" => Ok(TimeZone::Utc),
        _ => {
            let message = format!("the times are in {}", quote(name));
            Err(Error::input(message).help("download them in CET/CEST or UTC"))
        }
    }
}

fn incomplete_title() -> Error {
    Error::input("the title gives no first date").help(USE_UNCHANGED)
}

fn timed_price(
    row: &Record,
    price_column: usize,
    day: NaiveDate,
    time_zone: TimeZone,
) -> Result<TimedPrice> {
    // The cell after the price holds its currency, or the price of the next zone.
    let next_cell = row.text(price_column + 1);
    if next_cell.starts_with(char::is_alphabetic) {
        check_currency(next_cell)?;
    }

    let interval = row.text(TIME_COLUMN);
    let (start, end) = interval.split_once(" - ").unwrap_or((interval, ""));
    let start = time_zone.apply_to(parse_time_on(day, start)?);
    let end = time_zone.apply_to(parse_time_on(day, end)?);

    // The day's last interval ends at 00:00, which is on the next day.
    let length = Length::Until {
        end,
        rolls_over: true,
    };
    let price = read_price(row, price_column)?;
    Ok(TimedPrice::new(start, length, price))
}

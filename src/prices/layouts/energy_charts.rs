//! Reads a download from energy-charts.info, which has a column per zone.
//!
//! Each time has its own offset, whatever the header says.

use super::columns::find_zone_column;
use super::layout::{Download, Layout};
use super::values::{USE_UNCHANGED, parse_timestamp, read_price};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::{Error, Result};
use crate::table::read::ReadLog;
use crate::table::read::Record;

pub(super) const LAYOUT: Layout = Layout {
    name: "energy-charts",
    is_header,
    read,
};

const TIME_COLUMN: usize = 0;

fn is_header(row: &Record) -> bool {
    row.text(TIME_COLUMN).starts_with("Date (") && row.texts().any(|text| zone_in(text).is_some())
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let header = download.header();
    let price_column = download.price_column(find_zone_column(header, zone_in))?;
    let zone = zone_in(header.text(price_column)).unwrap_or_default();

    let rows = download
        .data_rows()
        .filter(|row| !is_row_of_units(row, price_column))
        .map(|row| RawRow::new(row, timed_price(row, price_column)).in_zone(zone));
    Ok(rows.collect())
}

/// Returns the zone in a header such as `Day Ahead Auction (BE)`.
fn zone_in(header: &str) -> Option<&str> {
    header
        .strip_prefix("Day Ahead Auction (")?
        .strip_suffix(')')
}

fn is_row_of_units(row: &Record, price_column: usize) -> bool {
    row.text(TIME_COLUMN).is_empty() && row.text(price_column).contains("EUR/MWh")
}

fn timed_price(row: &Record, price_column: usize) -> Result<TimedPrice> {
    let start = parse_timestamp(row.text(TIME_COLUMN))?;
    if start.offset.is_none() {
        return Err(Error::input("the time has lost its offset").help(USE_UNCHANGED));
    }

    let price = read_price(row, price_column)?;
    Ok(TimedPrice::starting(start, price))
}

//! Reads the table from ENTSO-E's website, in its current or its older form.
//!
//! Each row is a market time unit (MTU), which is written as an interval.

use super::columns::{cell, find_column, has_column};
use super::layout::{Download, Layout};
use super::values::{
    TimeZone, check_currency, other_auction_by_sequence, parse_timestamp, read_price,
};
use crate::market::timestamp::Timestamp;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::words::normalize;

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E table",
    is_header,
    read,
};

const TIME_HEADERS: &[&str] = &["mtucetcest", "mtucet", "mtuutc", "mtu"];

fn is_header(row: &Record) -> bool {
    has_column(row, TIME_HEADERS) && day_ahead_column(row).is_some()
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let header = download.header();
    let columns = Columns::find(download)?;
    check_unit(header.text(columns.price))?;

    // The older table has no column for the zone, and names it in the header.
    let zone_in_header = header
        .texts()
        .find(|text| text.starts_with("BZN|"))
        .unwrap_or_default();

    let mut rows = Vec::new();
    for row in download.data_rows() {
        let zone = match columns.zone {
            Some(column) => row.text(column),
            None => zone_in_header,
        };
        rows.push(RawRow {
            other_auction: other_auction_by_sequence(cell(row, columns.sequence)),
            ..RawRow::new(row, columns.timed_price(row)).in_zone(zone)
        });
    }
    Ok(rows)
}

fn day_ahead_column(header: &Record) -> Option<usize> {
    header
        .texts()
        .position(|text| normalize(text).starts_with("dayaheadprice"))
}

/// Checks the unit that the header of the price has in brackets, as in `Price (EUR/MWh)`.
fn check_unit(price_header: &str) -> Result<()> {
    let unit = price_header.split(['(', '[']).nth(1).unwrap_or_default();

    // With `Currency/MWh`, each row names its own currency.
    check_currency(unit.strip_prefix("Currency/MWh").unwrap_or(unit))
}

struct Columns {
    time: Option<usize>,
    time_zone: TimeZone,
    zone: Option<usize>,
    /// The sequence tells day-ahead auctions apart, so it is ignored if another price is read.
    sequence: Option<usize>,
    currency: Option<usize>,
    price: usize,
}

impl Columns {
    fn find(download: &Download<'_>) -> Result<Self> {
        let header = download.header();

        let time = find_column(header, TIME_HEADERS);
        let time_zone = if cell(header, time).contains("UTC") {
            TimeZone::Utc
        } else {
            TimeZone::Brussels
        };

        let day_ahead = day_ahead_column(header);
        let price = download.price_column(day_ahead)?;
        let sequence = if day_ahead == Some(price) {
            find_column(header, &["sequence"])
        } else {
            None
        };

        Ok(Self {
            time,
            time_zone,
            zone: find_column(header, &["area"]),
            sequence,
            currency: find_column(header, &["currency"]),
            price,
        })
    }

    fn timed_price(&self, row: &Record) -> Result<TimedPrice> {
        check_currency(cell(row, self.currency))?;

        let time = cell(row, self.time);
        let Some((start, end)) = time.split_once(" - ") else {
            let start = self.parse_time(time)?;
            return Ok(TimedPrice::starting(start, read_price(row, self.price)?));
        };

        let start = self.parse_time(start)?;
        let end = self.parse_time(end)?;
        let price = read_price(row, self.price)?;
        Ok(TimedPrice::between(start, end, price))
    }

    fn parse_time(&self, text: &str) -> Result<Timestamp> {
        Ok(self.time_zone.apply_to(parse_timestamp(text)?))
    }
}

//! Reads Nord Pool's export, which has Brussels clock times and a column per zone.

use super::columns::find_zone_column;
use super::layout::{Download, Layout};
use super::values::{check_currency, parse_timestamp, read_price};
use crate::notice::{Message, Notice};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::words::normalize;

pub(super) const LAYOUT: Layout = Layout {
    name: "Nord Pool",
    is_header,
    read,
};

const START_COLUMN: usize = 0;
const END_COLUMN: usize = 1;

/// In a header such as `BE Price (EUR)`, this stands between the zone and the currency.
const AFTER_ZONE: &str = " Price (";

fn is_header(row: &Record) -> bool {
    normalize(row.text(START_COLUMN)) == "deliverystartcet"
        && normalize(row.text(END_COLUMN)) == "deliveryendcet"
}

fn read(download: &Download<'_>, log: &mut ReadLog) -> Result<Vec<RawRow>> {
    let header = download.header();
    let price_column = download.price_column(find_zone_column(header, zone_in))?;

    let price_header = header.text(price_column);
    let (zone, currency) = price_header.split_once(AFTER_ZONE).unwrap_or_default();
    check_currency(currency)?;

    // The export does not say which auction it is of.
    log.notice(Notice::new(Message::AuctionAssumed {}).at(download.origin.place(None)));

    let rows = download
        .data_rows()
        .map(|row| RawRow::new(row, timed_price(row, price_column)).in_zone(zone));
    Ok(rows.collect())
}

fn zone_in(header: &str) -> Option<&str> {
    let (zone, _currency) = header.split_once(AFTER_ZONE)?;
    Some(zone)
}

fn timed_price(row: &Record, price_column: usize) -> Result<TimedPrice> {
    let start = parse_timestamp(row.text(START_COLUMN))?;
    let end = parse_timestamp(row.text(END_COLUMN))?;
    let price = read_price(row, price_column)?;
    Ok(TimedPrice::between(start, end, price))
}

//! Reads a series that pandas wrote. Its times have an offset, but it names no zone or unit.

use super::layout::{Download, Layout};
use super::values::{parse_timestamp, read_price};
use crate::notice::{Message, Notice};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::ReadLog;
use crate::table::read::Record;

pub(super) const LAYOUT: Layout = Layout {
    name: "a pandas series",
    is_header,
    read,
};

const TIME_COLUMN: usize = 0;
const PRICE_COLUMN: usize = 1;

/// This is the header that pandas gives a series without a name.
fn is_header(row: &Record) -> bool {
    row.texts().eq(["", "0"])
}

fn read(download: &Download<'_>, log: &mut ReadLog) -> Result<Vec<RawRow>> {
    log.notice(Notice::new(Message::PricesAssumed {}).at(download.origin.place(None)));

    let rows = download
        .data_rows()
        .map(|row| RawRow::new(row, timed_price(row)));
    Ok(rows.collect())
}

fn timed_price(row: &Record) -> Result<TimedPrice> {
    let start = parse_timestamp(row.text(TIME_COLUMN))?;
    let price = read_price(row, PRICE_COLUMN)?;
    Ok(TimedPrice::starting(start, price))
}

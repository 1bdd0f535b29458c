//! Reads a file from ENTSO-E's File Library, or its older extract.
//!
//! Both hold all zones and all auctions, with times in UTC.

use super::columns::{cell, find_column, has_column};
use super::layout::{Download, Layout};
use super::values::{
    TimeZone, check_currency, describe_contract_type, other_auction_by_sequence, parse_resolution,
    parse_timestamp, read_price,
};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::Length;
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::words::normalize;

pub(super) const LAYOUT: Layout = Layout {
    name: "ENTSO-E extract",
    is_header,
    read,
};

const TIME_HEADERS: &[&str] = &["datetimeutc", "datetime"];
const PRICE_HEADERS: &[&str] = &["pricecurrencymwh", "price"];
const ZONE_HEADERS: &[&str] = &["mapcode", "areamapcode", "areacode"];

fn is_header(row: &Record) -> bool {
    has_column(row, TIME_HEADERS) && has_column(row, PRICE_HEADERS) && has_column(row, ZONE_HEADERS)
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let columns = Columns::find(download)?;

    let rows = download.data_rows().map(|row| RawRow {
        zone: cell(row, columns.zone).into(),
        other_auction: columns.other_auction(row),
        ..RawRow::new(row, columns.timed_price(row))
    });
    Ok(rows.collect())
}

struct Columns {
    time: Option<usize>,
    zone: Option<usize>,
    resolution: Option<usize>,
    currency: Option<usize>,
    contract_type: Option<usize>,
    sequence: Option<usize>,
    price: usize,
}

impl Columns {
    fn find(download: &Download<'_>) -> Result<Self> {
        let header = download.header();
        Ok(Self {
            time: find_column(header, TIME_HEADERS),
            zone: find_column(header, ZONE_HEADERS),
            resolution: find_column(header, &["resolutioncode"]),
            currency: find_column(header, &["currency"]),
            contract_type: find_column(header, &["contracttype"]),
            sequence: find_column(header, &["sequence"]),
            price: download.price_column(find_column(header, PRICE_HEADERS))?,
        })
    }

    fn timed_price(&self, row: &Record) -> Result<TimedPrice> {
        check_currency(cell(row, self.currency))?;

        let length = match self.resolution {
            Some(column) => Length::Quarters(parse_resolution(row.text(column))?),
            None => Length::NotGiven,
        };
        let start = parse_timestamp(cell(row, self.time))?;
        let price = read_price(row, self.price)?;

        Ok(TimedPrice::new(
            TimeZone::Utc.apply_to(start),
            length,
            price,
        ))
    }

    /// Describes the row's auction, unless it is the coupled day-ahead auction.
    fn other_auction(&self, row: &Record) -> Option<String> {
        let contract_type = cell(row, self.contract_type);
        match normalize(contract_type).as_str() {
            "" | "dayahead" => other_auction_by_sequence(cell(row, self.sequence)),
            _ => Some(describe_contract_type(contract_type)),
        }
    }
}

//! Reads Elia's imbalance prices.
//!
//! Since May 2024 a quarter-hour has a single price. Before that it had a positive one, for a
//! surplus, and a negative one, for a shortage.

use super::columns::{cell, find_column, has_column};
use super::layout::{Download, Layout};
use super::values::{TimeZone, parse_resolution, parse_timestamp, read_price};
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::{Error, Result};
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::words::{List, normalize};
use crate::table::read::{Label, Length};

pub(in crate::prices) const LAYOUT: Layout = Layout {
    name: "Elia imbalance prices",
    is_header,
    read,
};

const TIME_HEADERS: &[&str] = &["datetime", "startutc", "startlocal", "start"];
const SINGLE_PRICE: &str = "imbalanceprice";
const POSITIVE_PRICE: &str = "positiveimbalanceprice";
const NEGATIVE_PRICE: &str = "negativeimbalanceprice";
const STATUS: &str = "qualitystatus";
const RESOLUTION: &str = "resolutioncode";

fn is_header(row: &Record) -> bool {
    let typical_of_elia = [
        SINGLE_PRICE,
        POSITIVE_PRICE,
        NEGATIVE_PRICE,
        STATUS,
        RESOLUTION,
    ];
    has_column(row, TIME_HEADERS)
        && has_column(row, &typical_of_elia)
        && !row.texts().any(is_never_elias)
}

/// A table with a column of currencies, units or time zones is the user's own, which reads those.
fn is_never_elias(header: &str) -> bool {
    let label = Label::new(header);
    let lists = [List::CurrencyHeading, List::UnitHeading, List::ZoneHeading];
    lists.iter().any(|&list| label.has(list)) || normalize(header) == "unit"
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let columns = Columns::find(download)?;

    let rows = download.data_rows().map(|row| RawRow {
        is_provisional: !columns.is_validated(row),
        ..RawRow::new(row, columns.timed_price(row))
    });
    Ok(rows.collect())
}

struct Columns {
    time: Option<usize>,
    time_zone: TimeZone,
    resolution: Option<usize>,
    status: Option<usize>,
    price: usize,
    /// If the user has not chosen between two prices, this is the other one, which must be equal.
    second_price: Option<usize>,
}

impl Columns {
    fn find(download: &Download<'_>) -> Result<Self> {
        let header = download.header();

        let time = find_column(header, TIME_HEADERS);
        let time_zone = if normalize(cell(header, time)) == "startutc" {
            TimeZone::Utc
        } else {
            TimeZone::Brussels
        };

        let price = price_column(download)?;
        let is_positive_price = find_column(header, &[POSITIVE_PRICE]) == Some(price);
        let second_price = if is_positive_price && download.options.column.is_none() {
            find_column(header, &[NEGATIVE_PRICE])
        } else {
            None
        };

        Ok(Self {
            time,
            time_zone,
            resolution: find_column(header, &[RESOLUTION]),
            status: find_column(header, &[STATUS]),
            price,
            second_price,
        })
    }

    fn timed_price(&self, row: &Record) -> Result<TimedPrice> {
        let quarters = match cell(row, self.resolution) {
            "" => 1,
            code => parse_resolution(code)?,
        };
        let price = read_price(row, self.price)?;
        let start = parse_timestamp(cell(row, self.time))?;

        if let Some(column) = self.second_price
            && read_price(row, column)? != price
        {
            return Err(imbalance_prices_differ());
        }

        let start = self.time_zone.apply_to(start);
        Ok(TimedPrice::new(start, Length::Quarters(quarters), price))
    }

    /// In a table without a status, every price counts as validated.
    fn is_validated(&self, row: &Record) -> bool {
        let Some(column) = self.status else {
            return true;
        };
        let status = normalize(row.text(column));
        matches!(status.as_str(), "validated" | "datavalidated" | "v")
    }
}

fn price_column(download: &Download<'_>) -> Result<usize> {
    let header = download.header();
    let chosen = download.options.column.as_deref().map(normalize);

    // An index that names one of the two older prices goes on with the single price.
    if matches!(chosen.as_deref(), Some(POSITIVE_PRICE | NEGATIVE_PRICE))
        && !has_column(header, &[NEGATIVE_PRICE])
        && let Some(single) = find_column(header, &[SINGLE_PRICE])
    {
        return Ok(single);
    }

    let names = ["priceeurmwh", SINGLE_PRICE, POSITIVE_PRICE, NEGATIVE_PRICE];
    download.price_column(find_column(header, &names))
}

/// Makes the error for a quarter-hour with two prices, between which the user has not chosen.
pub(super) fn imbalance_prices_differ() -> Error {
    let message = "the positive (surplus, A04) and the negative (shortage, A05) \
                   imbalance price differ";
    Error::input(message)
        .help("give the index `column = \"Positive imbalance price\"`, or the negative one")
}

//! Reads Ember's mean prices for all countries, per month or per day.

use chrono::{Datelike, Duration};

use super::columns::{cell, find_column, has_column};
use super::layout::{Download, Layout};
use super::values::{parse_timestamp, read_price};
use crate::market::Month;
use crate::market::timestamp::Timestamp;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::support::error::Result;
use crate::table::read::ReadLog;
use crate::table::read::Record;
use crate::table::read::WrittenPeriod;
use crate::table::read::time;

pub(super) const LAYOUT: Layout = Layout {
    name: "Ember, per month",
    is_header,
    read,
};

const COUNTRY_HEADERS: &[&str] = &["iso3code"];
const DATE_HEADERS: &[&str] = &["date"];
const PRICE_HEADERS: &[&str] = &["priceeurmwhe"];

fn is_header(row: &Record) -> bool {
    has_column(row, COUNTRY_HEADERS)
        && has_column(row, DATE_HEADERS)
        && has_column(row, PRICE_HEADERS)
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let header = download.header();
    let columns = Columns {
        country: find_column(header, COUNTRY_HEADERS),
        date: find_column(header, DATE_HEADERS),
        price: download.price_column(find_column(header, PRICE_HEADERS))?,
    };
    let period = columns.period_of(download);

    let rows = download.data_rows().map(|row| {
        let country = cell(row, columns.country);
        RawRow::new(row, columns.timed_price(row, period)).in_zone(country)
    });
    Ok(rows.collect())
}

/// What each price is the mean of.
#[derive(Clone, Copy)]
enum Period {
    Month,
    Day,
}

struct Columns {
    country: Option<usize>,
    date: Option<usize>,
    price: usize,
}

impl Columns {
    /// The monthly and the daily file have the same header, so only their dates tell them apart.
    fn period_of(&self, download: &Download<'_>) -> Period {
        let mut dates = download
            .data_rows()
            .filter_map(|row| time::date(cell(row, self.date)));

        if dates.all(|date| date.day() == 1) {
            Period::Month
        } else {
            Period::Day
        }
    }

    fn timed_price(&self, row: &Record, period: Period) -> Result<TimedPrice> {
        let start = parse_timestamp(cell(row, self.date))?;
        let price = read_price(row, self.price)?;

        match period {
            Period::Month => {
                let period = WrittenPeriod::whole_month(Month::of(start.clock.date()));
                Ok(TimedPrice { period, price })
            }
            Period::Day => {
                let end = Timestamp {
                    clock: start.clock + Duration::days(1),
                    ..start
                };
                Ok(TimedPrice::between(start, end, price))
            }
        }
    }
}

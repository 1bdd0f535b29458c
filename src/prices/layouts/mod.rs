//! The layouts of price files, each with a recogniser and a reader.
//!
//! Start at `ember.rs`, the smallest. A new one is a file here and a line in `ALL`.

mod elexys;
pub(super) mod elia;
pub(super) mod elia_json;
mod ember;
mod energy_charts;
mod entsoe_csv;
mod entsoe_extract;
mod entsoe_workbook;
pub(super) mod entsoe_xml;
mod nord_pool;
pub(super) mod own;
mod pandas;

use chrono::FixedOffset;
use rust_decimal::Decimal;

use super::PriceOptions;
use super::quotes::Quote;
use crate::market::timestamp::{Timestamp, duration_seconds};
use crate::support::error::{Error, Result};
use crate::support::text::{quote, shorten};
use crate::table::DecimalMark;
use crate::table::read::record::{Origin, Record};
use crate::table::read::trail::Trail;
use crate::table::read::when::{Length, Moment};
use crate::table::read::words::plain;
use crate::table::read::{number, time};

pub(super) const ALL: [Layout; 10] = [
    elexys::HOURLY,
    elexys::WORKBOOK,
    entsoe_extract::LAYOUT,
    entsoe_csv::LAYOUT,
    entsoe_workbook::LAYOUT,
    elia::LAYOUT,
    ember::LAYOUT,
    energy_charts::LAYOUT,
    nord_pool::LAYOUT,
    pandas::LAYOUT,
];

pub(super) struct Layout {
    pub(super) name: &'static str,
    /// Whether a row is this layout's header.
    pub(super) recognises: fn(&Record) -> bool,
    /// A quote for each row of data.
    pub(super) read: fn(&Download<'_>, &mut Trail) -> Result<Vec<Quote>>,
}

/// One sheet of a known layout.
pub(super) struct Download<'a> {
    pub(super) above: &'a [Record],
    pub(super) header: &'a Record,
    pub(super) rows: &'a [Record],
    pub(super) options: &'a PriceOptions,
    pub(super) origin: &'a Origin,
}

/// The first column with one of these headers, given without case, spaces and punctuation.
fn find(header: &Record, names: &[&str]) -> Option<usize> {
    names
        .iter()
        .find_map(|name| header.texts().position(|text| plain(text) == *name))
}

fn text(row: &Record, column: Option<usize>) -> &str {
    column.map_or("", |column| row.text(column))
}

impl Download<'_> {
    /// The rows, without empty ones and without the header, which files that were pasted together repeat.
    fn data(&self) -> impl Iterator<Item = &Record> {
        self.rows
            .iter()
            .filter(|row| !row.is_blank() && !row.texts().eq(self.header.texts()))
    }

    /// The column that the index names, or else the layout's own.
    fn price_column(&self, own: Option<usize>) -> Result<usize> {
        let mapped = self
            .options
            .table
            .renamed
            .iter()
            .filter(|(ours, _)| ours == "price_eur_mwh")
            .find_map(|(_, theirs)| find(self.header, &[&plain(theirs)]));
        let column = match &self.options.column {
            Some(name) => Some(find(self.header, &[&plain(name)]).ok_or_else(|| {
                Error::input(format!(
                    "the index asks for the column {}, which the table lacks",
                    quote(name)
                ))
                .help("correct the index's `column`")
            })?),
            None => mapped.or(own),
        };
        column.ok_or_else(|| {
            Error::input("there is no column with Belgium's price")
                .help("name one with `column` in the index")
        })
    }

    /// A download has a decimal point and no grouping, but Excel may have saved it again with commas.
    fn price(&self, row: &Record, column: usize) -> Result<Option<Decimal>> {
        row.check_calculated(column)?;
        let text = row.text(column);
        if number::is_nothing(text) {
            return Ok(None);
        }
        let mark = if text.rfind(',') > text.rfind('.') {
            DecimalMark::Comma
        } else {
            DecimalMark::Point
        };
        number::parse(text, mark)
            .map(Some)
            .ok_or_else(|| number::no_number(text))
    }
}

fn timestamp(text: &str) -> Result<Timestamp> {
    time::timestamp(text).ok_or_else(|| {
        Error::input(format!("{} is not a date and time", quote(text)))
            .help("download the file again, and use it as it is")
    })
}

/// A time that is in UTC unless it has an offset.
fn in_utc(time: Timestamp) -> Timestamp {
    Timestamp {
        offset: time.offset.or(FixedOffset::east_opt(0)),
        ..time
    }
}

fn starting(time: Timestamp) -> Moment {
    Moment {
        time,
        length: Length::NotGiven,
    }
}

fn between(time: Timestamp, end: Timestamp) -> Moment {
    Moment {
        time,
        length: Length::Until {
            end,
            rolls_over: false,
        },
    }
}

/// The quarter-hours in a resolution such as `PT60M`.
fn resolution(code: &str) -> Result<i32> {
    match duration_seconds(code) {
        Some(seconds @ (900 | 1800 | 3600)) => Ok(seconds as i32 / 900),
        Some(60) => Err(
            Error::input("these are prices per minute (PT1M), which are estimates")
                .help("download the imbalance prices per quarter-hour"),
        ),
        _ => Err(Error::input(format!(
            "the resolution is {}, expected PT15M, PT30M or PT60M",
            quote(code)
        ))
        .help("download the prices again")),
    }
}

fn check_currency(currency: &str) -> Result<()> {
    if ["", "eur", "eurmwh"].contains(&plain(currency).as_str()) {
        return Ok(());
    }
    Err(Error::input(format!("the currency is {}", quote(currency))).help("give prices in EUR/MWh"))
}

/// What a sequence is, unless it is the coupled day-ahead auction.
fn other_sequence(sequence: &str) -> Option<String> {
    let number = sequence
        .trim_start_matches(|c: char| !c.is_ascii_digit())
        .trim_end_matches(".0");
    (!["", "1"].contains(&number))
        .then(|| format!("the auction with sequence {}", shorten(number, 10)))
}

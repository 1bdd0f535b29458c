//! Parses the values that many layouts have: prices, times, resolutions, currencies and auctions.

use chrono::{DateTime, FixedOffset, NaiveDate, Utc};
use rust_decimal::Decimal;

use crate::market::timestamp::{Timestamp, duration_seconds};
use crate::support::error::{Error, Result};
use crate::support::text::{quote, shorten};
use crate::table::DecimalMark;
use crate::table::read::Record;
use crate::table::read::far_date;
use crate::table::read::words::normalize;
use crate::table::read::{number, time};

/// The help for a download that seems to have been edited.
pub(super) const USE_UNCHANGED: &str = "download the file again, and use it as it is";
/// The help for a download that seems to be damaged, or of the wrong kind.
pub(super) const DOWNLOAD_AGAIN: &str = "download the prices again";

/// Reads the price in a cell. Returns `None` if the cell has no value.
pub(super) fn read_price(row: &Record, column: usize) -> Result<Option<Decimal>> {
    row.check_calculated(column)?;

    let text = row.text(column);
    if number::is_nothing(text) {
        return Ok(None);
    }

    // A download has a decimal point and no grouping, but Excel may have saved it with commas.
    let mark = if text.rfind(',') > text.rfind('.') {
        DecimalMark::Comma
    } else {
        DecimalMark::Point
    };
    let price = number::parse(text, mark).ok_or_else(|| number::not_a_number(text))?;
    Ok(Some(price))
}

/// Parses a date with a time.
pub(super) fn parse_timestamp(text: &str) -> Result<Timestamp> {
    time::timestamp(text).ok_or_else(|| {
        let error = Error::input(format!("{} is not a date and time", quote(text)));
        far_date::explain(error.help(USE_UNCHANGED), text)
    })
}

/// Parses a time on `day`. A text that has a date of its own keeps it.
pub(super) fn parse_time_on(day: NaiveDate, text: &str) -> Result<Timestamp> {
    match time::on_day(day, text) {
        Some(timestamp) => Ok(timestamp),
        None => parse_timestamp(text),
    }
}

/// The time zone of those times in a download that have no offset.
#[derive(Clone, Copy)]
pub(super) enum TimeZone {
    Brussels,
    Utc,
}

impl TimeZone {
    /// Puts a time in this zone, unless it has an offset of its own.
    pub(super) fn apply_to(self, mut timestamp: Timestamp) -> Timestamp {
        // A timestamp without an offset is in Brussels time already.
        if matches!(self, Self::Utc) && timestamp.offset.is_none() {
            timestamp.offset = FixedOffset::east_opt(0);
        }
        timestamp
    }
}

/// Writes an instant as a time in UTC.
pub(super) fn utc_timestamp(instant: DateTime<Utc>) -> Timestamp {
    Timestamp {
        clock: instant.naive_utc(),
        offset: FixedOffset::east_opt(0),
    }
}

/// Returns the number of quarter-hours in a resolution such as `PT60M`.
pub(super) fn parse_resolution(code: &str) -> Result<i32> {
    match duration_seconds(code) {
        Some(900) => Ok(1),
        Some(1800) => Ok(2),
        Some(3600) => Ok(4),
        Some(60) => {
            let message = "these are prices per minute (PT1M), which are estimates";
            Err(Error::input(message).help("download the imbalance prices per quarter-hour"))
        }
        _ => {
            let code = quote(code);
            let message = format!("the resolution is {code}, expected PT15M, PT30M or PT60M");
            Err(Error::input(message).help(DOWNLOAD_AGAIN))
        }
    }
}

/// Refuses any currency but the euro. A file need not name one.
pub(super) fn check_currency(currency: &str) -> Result<()> {
    if matches!(normalize(currency).as_str(), "" | "eur" | "eurmwh") {
        return Ok(());
    }

    let message = format!("the currency is {}", quote(currency));
    Err(Error::input(message).help("give prices in EUR/MWh"))
}

/// Describes the auction that ENTSO-E gives this sequence. Returns `None` for the coupled
/// day-ahead auction, which has the sequence 1 or none.
pub(super) fn other_auction_by_sequence(sequence: &str) -> Option<String> {
    // The number may have a word before it, or be written with a decimal.
    let number = sequence
        .trim_start_matches(|c: char| !c.is_ascii_digit())
        .trim_end_matches(".0");

    if matches!(number, "" | "1") {
        return None;
    }
    Some(format!("the auction with sequence {}", shorten(number, 10)))
}

/// Describes an auction whose contract type is not day-ahead.
pub(super) fn describe_contract_type(contract_type: &str) -> String {
    format!("the contract type {}", quote(contract_type))
}

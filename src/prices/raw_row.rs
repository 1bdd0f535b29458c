//! A row of a download as its layout reads it, before it is known whether the row counts.

use rust_decimal::Decimal;

use crate::market::timestamp::Timestamp;
use crate::notice::Spot;
use crate::support::error::Result;
use crate::table::read::Record;
use crate::table::read::{Length, WrittenPeriod};

/// One row of a table, or one point of an XML document.
pub(super) struct RawRow {
    /// The row or line in the file.
    pub(super) spot: Spot,
    /// An error here is reported only if the row counts.
    pub(super) content: Result<TimedPrice>,
    /// The bidding zone, which is empty if the file does not say.
    pub(super) zone: String,
    /// Describes the auction for a message, unless it is the day-ahead auction.
    pub(super) other_auction: Option<String>,
    /// Whether the publisher has yet to validate the price.
    pub(super) is_provisional: bool,
}

impl RawRow {
    /// Makes a row of the day-ahead auction that is final and names no zone.
    pub(super) fn at(spot: Spot, content: Result<TimedPrice>) -> Self {
        Self {
            spot,
            content,
            zone: String::new(),
            other_auction: None,
            is_provisional: false,
        }
    }

    /// Works like [`Self::at`], for a row of a table.
    pub(super) fn new(record: &Record, content: Result<TimedPrice>) -> Self {
        Self::at(Spot::Row(record.number), content)
    }

    pub(super) fn in_zone(mut self, zone: &str) -> Self {
        self.zone = zone.into();
        self
    }
}

/// A price, with its time as the file writes it.
#[derive(Clone, Copy)]
pub(super) struct TimedPrice {
    pub(super) period: WrittenPeriod,
    /// This is `None` for a cell without a value.
    pub(super) price: Option<Decimal>,
}

impl TimedPrice {
    pub(super) fn new(start: Timestamp, length: Length, price: Option<Decimal>) -> Self {
        let period = WrittenPeriod {
            time: start,
            length,
        };
        Self { period, price }
    }

    /// Makes a price whose file does not say how long it lasts.
    pub(super) fn starting(start: Timestamp, price: Option<Decimal>) -> Self {
        Self::new(start, Length::NotGiven, price)
    }

    /// Makes a price whose file gives both its start and its end, each with a date.
    pub(super) fn between(start: Timestamp, end: Timestamp, price: Option<Decimal>) -> Self {
        let length = Length::Until {
            end,
            rolls_over: false,
        };
        Self::new(start, length, price)
    }
}

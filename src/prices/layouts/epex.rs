//! Reads EPEX SPOT's auction prices, which have a row per day and a column per hour or quarter-hour.
//!
//! The columns follow the clock. `Hour 3A` is the hour from 02:00, and `Hour 3B` is that hour again
//! on October's long day. Later columns, such as `Baseload`, are means.

use chrono::{DateTime, Duration, MappedLocalTime, NaiveDate, NaiveDateTime, Utc};

use super::layout::{Download, Layout};
use super::values::{USE_UNCHANGED, parse_timestamp, read_price};
use crate::market::QuarterHour;
use crate::market::calendar::from_brussels;
use crate::market::identifier::whole_number;
use crate::prices::raw_row::{RawRow, TimedPrice};
use crate::prices::selection::is_belgium;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::words::{self, normalize};
use crate::table::read::{ReadLog, Record, WrittenPeriod};

pub(super) const LAYOUT: Layout = Layout {
    name: "EPEX SPOT",
    is_header,
    read,
};

const DAY_COLUMN: usize = 0;

/// The other market areas that the comment above the header may name.
const OTHER_ZONES: [&str; 13] = [
    "austria",
    "britain",
    "denmark",
    "finland",
    "france",
    "gb",
    "germany",
    "luxembourg",
    "netherlands",
    "norway",
    "poland",
    "sweden",
    "switzerland",
];

fn is_header(row: &Record) -> bool {
    let mut slots = row.texts().filter_map(Slot::parse);
    normalize(row.text(DAY_COLUMN)) == "deliveryday" && slots.any(|slot| slot.is_second_pass)
}

fn read(download: &Download<'_>, _: &mut ReadLog) -> Result<Vec<RawRow>> {
    let comment = Comment::read(download)?;

    let mut slots = Vec::new();
    for (column, text) in download.header().texts().enumerate() {
        slots.extend(Slot::parse(text).map(|slot| (column, slot)));
    }

    let mut rows = Vec::new();
    for record in download.data_rows() {
        for content in prices_of_day(record, &slots) {
            rows.push(RawRow {
                other_auction: comment.other_auction.clone(),
                ..RawRow::new(record, content).in_zone(&comment.zone)
            });
        }
    }
    Ok(rows)
}

/// Returns the day's prices. A day without any gives one empty price, so that it is accounted for.
fn prices_of_day(record: &Record, slots: &[(usize, Slot)]) -> Vec<Result<TimedPrice>> {
    let day = match parse_timestamp(record.text(DAY_COLUMN)) {
        Ok(day) => day,
        Err(error) => return vec![Err(error)],
    };

    let mut prices = Vec::new();
    for &(column, slot) in slots {
        match read_price(record, column) {
            Ok(None) => {}
            Ok(price) => {
                let period = slot.period_on(day.clock.date());
                prices.push(period.map(|period| TimedPrice { period, price }));
            }
            Err(error) => prices.push(Err(error)),
        }
    }

    if prices.is_empty() {
        prices.push(Ok(TimedPrice::starting(day, None)));
    }
    prices
}

/// What the comment above the header says. Files of volumes and of other auctions look the same.
struct Comment {
    /// This is empty if the comment names none.
    zone: String,
    other_auction: Option<String>,
}

impl Comment {
    fn read(download: &Download<'_>) -> Result<Self> {
        let texts = download.title_rows().iter().flat_map(Record::texts);
        let words: Vec<String> = texts.flat_map(words::split).collect();
        let has = |start: &str| words.iter().any(|word| word.starts_with(start));

        let mut headers = download.header().texts().map(normalize);
        let has_volumes = has("volume") || headers.any(|header| header == "totalvolume");
        if has_volumes && !has("price") {
            let error = Error::input("these are the auction's volumes, and not its prices");
            return Err(error.help("download the prices"));
        }

        let belgium = words.iter().find(|word| is_belgium(word));
        let other_zone = words
            .iter()
            .find(|word| OTHER_ZONES.contains(&word.as_str()));
        let is_intraday = has("intraday") || has("ida");
        Ok(Self {
            zone: other_zone.or(belgium).cloned().unwrap_or_default(),
            other_auction: is_intraday.then(|| "an intraday auction".into()),
        })
    }
}

/// The part of the day that a header such as `Hour 3B Q2` names.
#[derive(Clone, Copy)]
struct Slot {
    /// The hour's number, from 1.
    hour: u8,
    is_second_pass: bool,
    /// The quarter-hour's number in its hour, from 1. This is `None` for a whole hour.
    quarter: Option<u8>,
}

impl Slot {
    fn parse(header: &str) -> Option<Self> {
        let name = normalize(header);
        let name = name.strip_prefix("hour")?;

        let (hour, quarter) = match name.split_once('q') {
            Some((hour, quarter)) => (hour, Some(whole_number(quarter)?)),
            None => (name, None),
        };
        let slot = Self {
            hour: whole_number(hour.trim_end_matches(['a', 'b']))?,
            is_second_pass: hour.ends_with('b'),
            quarter,
        };

        let has_real_quarter = quarter.is_none_or(|quarter| (1..=4).contains(&quarter));
        ((1..=24).contains(&slot.hour) && has_real_quarter).then_some(slot)
    }

    fn period_on(self, day: NaiveDate) -> Result<WrittenPeriod> {
        let hour = QuarterHour::containing(self.start_of_hour(day)?);
        Ok(match self.quarter {
            Some(quarter) => WrittenPeriod::starting_at(hour.plus(i32::from(quarter) - 1), 1),
            None => WrittenPeriod::starting_at(hour, 4),
        })
    }

    fn start_of_hour(self, day: NaiveDate) -> Result<DateTime<Utc>> {
        let clock = NaiveDateTime::from(day) + Duration::hours(i64::from(self.hour) - 1);
        match (from_brussels(clock), self.is_second_pass) {
            (MappedLocalTime::Single(start), false) => Ok(start),
            (MappedLocalTime::Ambiguous(summer, _), false) => Ok(summer),
            (MappedLocalTime::Ambiguous(_, winter), true) => Ok(winter),
            _ => {
                let letter = if self.is_second_pass { "B" } else { "A" };
                let header = quote(&format!("Hour {}{letter}", self.hour));
                let problem = format!("{header} has a price, but {day} has no such hour");
                Err(Error::input(problem).help(USE_UNCHANGED))
            }
        }
    }
}

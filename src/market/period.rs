//! The two periods of the market: the quarter-hour, and the Brussels month.
//!
//! A quarter-hour is an index on the UTC line, where no hour is skipped or repeated.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, Utc};

use super::calendar::{QUARTER_SECONDS, YEARS, from_seconds, in_brussels, local_label, midnight};
use super::identifier::whole_number;
use crate::support::error::Error;
use crate::support::macros::serde_as_text;
use crate::support::text::quote;

/// No quarter-hour has a higher index, so arithmetic on indexes cannot overflow.
const HIGHEST_INDEX: i64 = 1 << 24;

/// One quarter of an hour. It displays as its start in Brussels time, with the offset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QuarterHour(pub(crate) i32);

impl QuarterHour {
    /// Returns the quarter-hour that starts at this instant, if one does in the years 2000 to 2099.
    pub fn starting_at(instant: DateTime<Utc>) -> Option<Self> {
        let quarter = Self::containing(instant);

        // The instant at which the last month ends is accepted too.
        let earliest = Month::EARLIEST.first_quarter_hour();
        let latest = Month::LATEST.plus(1).first_quarter_hour();
        let is_in_range = (earliest..=latest).contains(&quarter);

        (quarter.start() == instant && is_in_range).then_some(quarter)
    }

    /// Returns the quarter-hour that holds an instant, or the nearest one that can be represented.
    pub(crate) fn containing(instant: DateTime<Utc>) -> Self {
        let index = instant.timestamp().div_euclid(QUARTER_SECONDS);
        Self(index.clamp(0, HIGHEST_INDEX) as i32)
    }

    /// Returns the quarter-hour that starts this many quarter-hours after the start of 1970 in UTC.
    #[inline]
    pub(crate) const fn from_index(index: i32) -> Self {
        Self(index)
    }

    /// Returns the number of quarter-hours between the start of 1970 in UTC and this one.
    #[inline]
    pub(crate) const fn index(self) -> i32 {
        self.0
    }

    /// Returns each quarter-hour of a span, in order.
    #[inline]
    pub(crate) fn each_in(span: &Range<Self>) -> impl Iterator<Item = Self> + use<> {
        (span.start.index()..span.end.index()).map(Self::from_index)
    }

    /// Returns its start in UTC.
    pub fn start(self) -> DateTime<Utc> {
        from_seconds(self.seconds())
    }

    /// Returns its start in Brussels time.
    pub fn start_local(self) -> DateTime<FixedOffset> {
        in_brussels(self.start())
    }

    /// Returns the Brussels month that holds it.
    pub fn month(self) -> Month {
        Month::of(self.day())
    }

    /// Returns the Brussels day that holds it.
    pub(crate) fn day(self) -> NaiveDate {
        self.start_local().date_naive()
    }

    /// Returns its start as a Unix time.
    pub(crate) fn seconds(self) -> i64 {
        i64::from(self.0) * QUARTER_SECONDS
    }

    pub(crate) fn plus(self, quarters: i32) -> Self {
        Self(self.0 + quarters)
    }

    /// Returns how many quarter-hours it lies after `other`, which is negative if it lies before.
    #[inline]
    pub(crate) fn since(self, other: Self) -> i32 {
        self.0 - other.index()
    }

    /// Returns the smallest gap between sorted quarter-hours. There is none if all are the same.
    pub(crate) fn smallest_gap(sorted: impl Iterator<Item = Self> + Clone) -> Option<i32> {
        let pairs = sorted.clone().zip(sorted.skip(1));
        let gaps = pairs.map(|(one, next)| next.since(one));
        gaps.filter(|&gap| gap > 0).min()
    }
}

impl fmt::Display for QuarterHour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&local_label(self.start()))
    }
}

impl FromStr for QuarterHour {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if let Ok(start) = DateTime::parse_from_rfc3339(text)
            && let Some(quarter) = Self::starting_at(start.to_utc())
        {
            return Ok(quarter);
        }

        let message = format!("{} is not the start of a quarter-hour", quote(text));
        Err(Error::input(message).help("write it like 2025-10-26T02:15:00+01:00"))
    }
}

/// A calendar month in Brussels time.
///
/// ```
/// let october: flextoe::Month = "2025-10".parse()?;
/// assert_eq!(october.quarter_hours(), 31 * 96 + 4);
/// assert_eq!(october.quarter_hour(2413).unwrap().to_string(), "2025-10-26T02:00:00+01:00");
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Month(
    /// The number of months since January of the year 0.
    i32,
);

impl Month {
    /// The first month of [`YEARS`].
    pub(super) const EARLIEST: Self = Self(YEARS.start * 12);
    /// The last month of [`YEARS`].
    pub(crate) const LATEST: Self = Self(YEARS.end * 12 - 1);

    /// Returns a month (1 to 12) of the years 2000 to 2099, or `None` for any other numbers.
    pub fn new(year: i32, month: u32) -> Option<Self> {
        if !YEARS.contains(&year) || !(1..=12).contains(&month) {
            return None;
        }
        Some(Self(year * 12 + month as i32 - 1))
    }

    /// Returns the month that holds a day.
    pub(crate) fn of(day: NaiveDate) -> Self {
        Self(day.year() * 12 + day.month0() as i32)
    }

    fn year(self) -> i32 {
        self.0 / 12
    }

    /// Returns its number in the year, from 1 to 12.
    fn number(self) -> i32 {
        self.0 % 12 + 1
    }

    /// Returns its first day.
    pub fn first_day(self) -> NaiveDate {
        NaiveDate::from_ymd_opt(self.year(), self.number() as u32, 1).unwrap_or_default()
    }

    pub(crate) fn last_day(self) -> NaiveDate {
        self.plus(1).first_day().pred_opt().unwrap_or_default()
    }

    pub(crate) fn plus(self, months: i32) -> Self {
        Self(self.0 + months)
    }

    /// Returns each month from this one up to and including `last`.
    pub(super) fn through(self, Self(last): Self) -> impl Iterator<Item = Self> {
        (self.0..=last).map(Self)
    }

    pub(crate) fn first_quarter_hour(self) -> QuarterHour {
        QuarterHour::containing(midnight(self.first_day()))
    }

    /// Returns the range of its quarter-hours.
    pub(crate) fn span(self) -> Range<QuarterHour> {
        self.first_quarter_hour()..self.plus(1).first_quarter_hour()
    }

    /// Returns the range from its first instant to the first instant of the next month.
    pub(crate) fn instants(self) -> Range<DateTime<Utc>> {
        let span = self.span();
        span.start.start()..span.end.start()
    }

    /// Returns how many quarter-hours it has.
    ///
    /// Because the clocks change, March has four fewer than its days suggest, and October has four
    /// more.
    pub fn quarter_hours(self) -> u32 {
        let span = self.span();
        span.end.since(span.start).unsigned_abs()
    }

    /// Returns the quarter-hour at a position, counted from 1, if the month has that position.
    pub fn quarter_hour(self, position: u32) -> Option<QuarterHour> {
        if !(1..=self.quarter_hours()).contains(&position) {
            return None;
        }
        Some(self.first_quarter_hour().plus(position as i32 - 1))
    }

    /// Returns the position of a quarter-hour, counted from 1, if it lies in this month.
    pub fn position(self, quarter: QuarterHour) -> Option<u32> {
        let span = self.span();
        if !span.contains(&quarter) {
            return None;
        }
        Some(quarter.since(span.start).unsigned_abs() + 1)
    }

    /// Reads `2025-10`, or `202510` as the hub's file names have it.
    fn parse(text: &str) -> Option<Self> {
        let (year, month) = if text.len() == 6 && !text.contains('-') {
            text.split_at_checked(4)?
        } else {
            text.split_once('-')?
        };
        Self::new(whole_number(year)?, whole_number(month)?)
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.year(), self.number())
    }
}

impl FromStr for Month {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text).ok_or_else(|| {
            Error::input(format!("{} is not a month", quote(text)))
                .help("write it like 2025-10, in the years 2000 to 2099")
        })
    }
}

serde_as_text!(QuarterHour, Month);

#[cfg(test)]
mod tests {
    use super::*;

    fn month(text: &str) -> Month {
        text.parse().unwrap()
    }

    #[test]
    fn positions_around_the_clock_changes() {
        let march = month("2025-03");
        let october = month("2025-10");
        assert_eq!(march.quarter_hours(), 2972);
        assert_eq!(october.quarter_hours(), 2980);

        for (month, position, start) in [
            (march, 2792, "2025-03-30T01:45:00+01:00"),
            (march, 2793, "2025-03-30T03:00:00+02:00"),
            (october, 2409, "2025-10-26T02:00:00+02:00"),
            (october, 2413, "2025-10-26T02:00:00+01:00"),
        ] {
            assert_eq!(month.quarter_hour(position).unwrap().to_string(), start);
        }
    }

    #[test]
    fn position_and_instant_round_trip_from_2018_to_2040() {
        for month in month("2018-01").through(month("2040-12")) {
            let number = month.first_day().month();

            let clock_change = match number {
                3 => -4,
                10 => 4,
                _ => 0,
            };
            let length = month.last_day().day() as i32 * 96 + clock_change;
            assert_eq!(month.quarter_hours() as i32, length, "{month}");

            let offset = if (4..=10).contains(&number) { 2 } else { 1 };
            let start = format!("{month}-01T00:00:00+0{offset}:00");
            assert_eq!(month.first_quarter_hour().to_string(), start);

            for position in 1..=month.quarter_hours() {
                let start = month.quarter_hour(position).unwrap().start_local();
                assert_eq!(start.month(), number);

                let quarter = QuarterHour::starting_at(start.to_utc()).unwrap();
                assert_eq!(month.position(quarter), Some(position));
            }
            assert_eq!(month.quarter_hour(0), None);
            assert_eq!(month.quarter_hour(month.quarter_hours() + 1), None);
        }
    }
}

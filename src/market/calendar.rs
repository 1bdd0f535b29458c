//! Quarter-hours on the UTC line, and the Brussels days and months that hold them.

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

use chrono::{
    DateTime, Datelike, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, NaiveTime, Offset,
    SecondsFormat, Utc,
};

use super::identifier::whole_number;
use crate::support::error::Error;
use crate::support::text::{quote, serde_as_text};

pub(crate) const YEARS: Range<i32> = 2000..2100;
pub(crate) const QUARTER_SECONDS: i64 = 900;

/// From each instant on, the seconds that Brussels is ahead of UTC. `build.rs` writes it.
const OFFSETS: &[(i64, i32)] = include!(concat!(env!("OUT_DIR"), "/brussels.rs"));

fn offset_at(seconds: i64) -> i32 {
    OFFSETS[OFFSETS.partition_point(|&(from, _)| from <= seconds) - 1].1
}

/// The instants at which Brussels clocks show this time: none in March's skipped hour, two in October's repeated one.
pub(crate) fn from_brussels(clock: NaiveDateTime) -> MappedLocalTime<DateTime<Utc>> {
    let (as_utc, day) = (clock.and_utc(), 86_400);
    let with = |offset: i32| {
        let instant = as_utc.checked_sub_signed(chrono::Duration::seconds(offset.into()))?;
        (offset_at(instant.timestamp()) == offset).then_some(instant)
    };
    match [-day, day].map(|shift| with(offset_at(as_utc.timestamp() + shift))) {
        [Some(earlier), Some(later)] if earlier != later => {
            MappedLocalTime::Ambiguous(earlier, later)
        }
        [Some(only), _] | [_, Some(only)] => MappedLocalTime::Single(only),
        [None, None] => MappedLocalTime::None,
    }
}

/// An instant as Brussels clocks show it.
pub(crate) fn in_brussels(instant: DateTime<Utc>) -> DateTime<FixedOffset> {
    instant
        .with_timezone(&FixedOffset::east_opt(offset_at(instant.timestamp())).unwrap_or(Utc.fix()))
}

pub(crate) fn utc_label(instant: DateTime<Utc>) -> String {
    instant.to_rfc3339_opts(SecondsFormat::Secs, true)
}

pub(crate) fn local_label(instant: DateTime<Utc>) -> String {
    in_brussels(instant).to_rfc3339_opts(SecondsFormat::Secs, false)
}

/// The instant at which a Brussels day begins. Dutch days begin at the same instants.
pub(crate) fn midnight(day: NaiveDate) -> DateTime<Utc> {
    let local = day.and_time(NaiveTime::MIN);
    from_brussels(local).earliest().unwrap_or(local.and_utc())
}

/// The Brussels day that holds an instant.
pub(crate) fn day_of(instant: DateTime<Utc>) -> NaiveDate {
    in_brussels(instant).date_naive()
}

pub(crate) fn today() -> NaiveDate {
    day_of(Utc::now())
}

pub(crate) fn from_seconds(seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(seconds, 0).unwrap_or_default()
}

/// One quarter of an hour. It displays as its start in Brussels time, with the offset.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct QuarterHour(pub(crate) i32);

impl QuarterHour {
    /// The quarter-hour that starts at this instant, if one does in the years 2000 to 2099.
    pub fn starting_at(instant: DateTime<Utc>) -> Option<Self> {
        let quarter = Self::containing(instant);
        let years = Month(YEARS.start * 12).first()..=Month(YEARS.end * 12).first();
        (quarter.start() == instant && years.contains(&quarter)).then_some(quarter)
    }

    pub(crate) fn containing(instant: DateTime<Utc>) -> Self {
        Self(
            instant
                .timestamp()
                .div_euclid(QUARTER_SECONDS)
                .clamp(0, 1 << 24) as i32,
        )
    }

    /// Its start in UTC.
    pub fn start(self) -> DateTime<Utc> {
        from_seconds(self.seconds())
    }

    /// Its start in Brussels time.
    pub fn start_local(self) -> DateTime<FixedOffset> {
        in_brussels(self.start())
    }

    /// The Brussels month that holds it.
    pub fn month(self) -> Month {
        Month::of(self.day())
    }

    pub(crate) fn day(self) -> NaiveDate {
        self.start_local().date_naive()
    }

    pub(crate) fn seconds(self) -> i64 {
        i64::from(self.0) * QUARTER_SECONDS
    }

    pub(crate) fn plus(self, quarters: i32) -> Self {
        Self(self.0 + quarters)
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
        DateTime::parse_from_rfc3339(text)
            .ok()
            .and_then(|start| Self::starting_at(start.to_utc()))
            .ok_or_else(|| {
                Error::input(format!(
                    "{} is not the start of a quarter-hour",
                    quote(text)
                ))
                .help("write it like 2025-10-26T02:15:00+01:00")
            })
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
pub struct Month(i32);

impl Month {
    /// A month (1 to 12) of the years 2000 to 2099.
    pub fn new(year: i32, month: u32) -> Option<Self> {
        (YEARS.contains(&year) && (1..=12).contains(&month))
            .then(|| Self(year * 12 + month as i32 - 1))
    }

    pub(crate) fn of(day: NaiveDate) -> Self {
        Self(day.year() * 12 + day.month0() as i32)
    }

    /// Its first day.
    pub fn first_day(self) -> NaiveDate {
        NaiveDate::from_ymd_opt(self.0 / 12, (self.0 % 12 + 1) as u32, 1).unwrap_or_default()
    }

    pub(crate) fn last_day(self) -> NaiveDate {
        self.plus(1).first_day().pred_opt().unwrap_or_default()
    }

    pub(crate) fn plus(self, months: i32) -> Self {
        Self(self.0 + months)
    }

    pub(crate) fn first(self) -> QuarterHour {
        QuarterHour::containing(midnight(self.first_day()))
    }

    pub(crate) fn span(self) -> Range<QuarterHour> {
        self.first()..self.plus(1).first()
    }

    /// From its first instant to the next month's.
    pub(crate) fn instants(self) -> Range<DateTime<Utc>> {
        self.first().start()..self.plus(1).first().start()
    }

    /// How many quarter-hours it has: four fewer in March and four more in October.
    pub fn quarter_hours(self) -> u32 {
        let span = self.span();
        span.end.0.abs_diff(span.start.0)
    }

    /// The quarter-hour at a position, counted from 1.
    pub fn quarter_hour(self, position: u32) -> Option<QuarterHour> {
        (1..=self.quarter_hours())
            .contains(&position)
            .then(|| self.first().plus(position as i32 - 1))
    }

    /// The position of a quarter-hour of this month, counted from 1.
    pub fn position(self, quarter: QuarterHour) -> Option<u32> {
        self.span()
            .contains(&quarter)
            .then(|| quarter.0.abs_diff(self.first().0) + 1)
    }
}

impl fmt::Display for Month {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04}-{:02}", self.0 / 12, self.0 % 12 + 1)
    }
}

impl FromStr for Month {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parts = if text.len() == 6 && !text.contains('-') {
            text.split_at_checked(4)
        } else {
            text.split_once('-')
        };
        parts
            .and_then(|(year, month)| Self::new(whole_number(year)?, whole_number(month)?))
            .ok_or_else(|| {
                Error::input(format!("{} is not a month", quote(text)))
                    .help("write it like 2025-10")
            })
    }
}

/// One month, or a range such as `2025-01..2025-06` with both ends included. `2025-07..` and `..2025-07` are open.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Months {
    first: Option<Month>,
    last: Option<Month>,
}

impl Months {
    pub(crate) fn between(first: Month, last: Month) -> Self {
        Self {
            first: Some(first),
            last: Some(last),
        }
    }

    /// Its first and last month; `None` for an open end.
    pub(crate) fn ends(self) -> (Option<Month>, Option<Month>) {
        (self.first, self.last)
    }

    /// The same with these months at its open ends.
    pub(crate) fn closed_by(self, first: Month, last: Month) -> Self {
        Self::between(self.first.unwrap_or(first), self.last.unwrap_or(last))
    }

    /// Whether the month lies in the range.
    pub fn contains(self, month: Month) -> bool {
        self.first.is_none_or(|first| first <= month) && self.last.is_none_or(|last| month <= last)
    }

    /// Each month, oldest first. An open end reaches to the year 2000 or 2099.
    pub fn iter(self) -> impl Iterator<Item = Month> {
        let first = self.first.map_or(YEARS.start * 12, |first| first.0);
        (first..self.last.map_or(YEARS.end * 12, |last| last.0 + 1)).map(Month)
    }
}

impl From<Month> for Months {
    fn from(month: Month) -> Self {
        Self::between(month, month)
    }
}

impl fmt::Display for Months {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, last] = [self.first, self.last]
            .map(|end| end.map(|month| month.to_string()).unwrap_or_default());
        if first == last {
            f.write_str(&first)
        } else {
            write!(f, "{first}..{last}")
        }
    }
}

impl FromStr for Months {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let months = match text
            .trim()
            .split_once("..")
            .map(|(first, last)| (first.trim(), last.trim()))
        {
            None | Some(("", "")) => text.trim().parse::<Month>()?.into(),
            Some(("", last)) => Self {
                first: None,
                last: Some(last.parse()?),
            },
            Some((first, "")) => Self {
                first: Some(first.parse()?),
                last: None,
            },
            Some((first, last)) => Self::between(first.parse()?, last.parse()?),
        };
        if months.iter().next().is_none() {
            return Err(Error::input(format!("{} runs backwards", quote(text)))
                .help("put the earlier month first"));
        }
        Ok(months)
    }
}

serde_as_text!(QuarterHour, Month, Months);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_around_the_clock_changes() {
        let (march, october) = (Month::new(2025, 3).unwrap(), Month::new(2025, 10).unwrap());
        assert_eq!(
            (march.quarter_hours(), october.quarter_hours()),
            (2972, 2980)
        );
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
        for month in "2018-01..2040-12".parse::<Months>().unwrap().iter() {
            let number = month.first_day().month();
            let change = match number {
                3 => -4,
                10 => 4,
                _ => 0,
            };
            assert_eq!(
                month.quarter_hours() as i32,
                month.last_day().day() as i32 * 96 + change,
                "{month}"
            );
            let offset = if (4..=10).contains(&number) { 2 } else { 1 };
            assert_eq!(
                month.first().to_string(),
                format!("{month}-01T00:00:00+0{offset}:00")
            );
            for position in 1..=month.quarter_hours() {
                let start = month.quarter_hour(position).unwrap().start_local();
                assert_eq!(start.month(), number);
                assert_eq!(
                    month.position(QuarterHour::starting_at(start.to_utc()).unwrap()),
                    Some(position)
                );
            }
            assert_eq!(
                (
                    month.quarter_hour(0),
                    month.quarter_hour(month.quarter_hours() + 1)
                ),
                (None, None)
            );
        }
    }
}

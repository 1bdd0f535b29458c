//! When a contract holds: its period, its days of the week and its hours, in Brussels time.

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike, Weekday};

use crate::market::{Month, QuarterHour};
use crate::table::read::{far_date, time};

const QUARTERS_PER_DAY: usize = 96;

/// A range is written with a hyphen, or with the dash that a word processor makes of one.
const DASHES: [char; 2] = ['-', '–'];

/// The times at which a contract holds. A part that is `None` sets no limit.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Validity {
    pub(crate) from: Option<Bound>,
    pub(crate) until: Option<Bound>,
    pub(crate) days: Option<Weekdays>,
    pub(crate) hours: Option<Hours>,
}

impl Validity {
    pub(crate) fn states_a_period(&self) -> bool {
        self.from.is_some() || self.until.is_some()
    }

    pub(crate) fn ends_before_it_begins(&self) -> bool {
        match (self.from, self.until) {
            (Some(from), Some(until)) => from.first_day() > until.last_day(),
            _ => false,
        }
    }

    /// Returns whether its period holds any day of the month.
    pub(crate) fn touches(&self, month: Month) -> bool {
        let begins_later = self
            .from
            .is_some_and(|from| from.first_day() > month.last_day());
        let ends_earlier = self
            .until
            .is_some_and(|until| until.last_day() < month.first_day());
        !begins_later && !ends_earlier
    }

    /// Returns whether it holds in the whole of every month that it touches.
    #[inline]
    pub(crate) fn is_by_month(&self) -> bool {
        self.days.is_none()
            && self.hours.is_none()
            && !matches!(self.from, Some(Bound::Day(_)))
            && !matches!(self.until, Some(Bound::Day(_)))
    }

    /// Returns whether it holds in a quarter-hour, which must be of a month that it touches.
    #[inline]
    pub(crate) fn holds_at(&self, quarter: QuarterHour) -> bool {
        if self.is_by_month() {
            return true;
        }

        let start = quarter.start_local().naive_local();
        if matches!(self.from, Some(Bound::Day(first)) if start.date() < first) {
            return false;
        }
        if matches!(self.until, Some(Bound::Day(last)) if start.date() > last) {
            return false;
        }
        self.days.is_none_or(|days| days.contains(start.weekday()))
            && self.hours.is_none_or(|hours| hours.contains(start.time()))
    }
}

/// The first or the last month or day of a contract, which is included in its period.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Bound {
    Month(Month),
    Day(NaiveDate),
}

impl Bound {
    /// Reads a day or a month. A time of day is refused, unless it is midnight.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        // A text of fewer than eight characters is too short to name a day.
        if let Some(timestamp) = time::timestamp(text)
            && timestamp.clock.time() == NaiveTime::MIN
            && text.len() >= 8
        {
            return Some(Self::Day(timestamp.clock.date()));
        }

        if text.contains(':') {
            return None;
        }
        time::month(text).map(Self::Month)
    }

    /// Reads the end of a period, for which a date in 9999 means that there is none.
    ///
    /// Any other far year may be a slip of the finger, and is refused.
    pub(crate) fn parse_end(text: &str) -> Option<Self> {
        if far_date::year_of(text) == Some(far_date::NO_END_YEAR) {
            return Some(Self::Month(Month::LATEST));
        }
        Self::parse(text)
    }

    fn first_day(self) -> NaiveDate {
        match self {
            Self::Month(month) => month.first_day(),
            Self::Day(day) => day,
        }
    }

    fn last_day(self) -> NaiveDate {
        match self {
            Self::Month(month) => month.last_day(),
            Self::Day(day) => day,
        }
    }
}

/// A set of days of the week, with a flag for each from Monday on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Weekdays([bool; 7]);

impl Weekdays {
    /// Reads days and ranges of days, such as `mon-fri`, `sat,sun` or `fri-mon`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut included = [false; 7];
        for range in text.split(',') {
            let (first, last) = range.split_once(DASHES).unwrap_or((range, range));
            let first: Weekday = first.trim().parse().ok()?;
            let last: Weekday = last.trim().parse().ok()?;

            for days_later in 0..=last.days_since(first) {
                let day = (first.num_days_from_monday() + days_later) % 7;
                included[day as usize] = true;
            }
        }
        Some(Self(included))
    }

    #[inline]
    fn contains(self, day: Weekday) -> bool {
        self.0[day.num_days_from_monday() as usize]
    }
}

/// A part of the day, with a flag for each quarter-hour on the clock.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Hours([bool; QUARTERS_PER_DAY]);

impl Hours {
    /// Reads ranges of hours, such as `08:00-20:00` or `22:00-06:00`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let mut included = [false; QUARTERS_PER_DAY];
        for range in text.split(',') {
            let (start, end) = range.split_once(DASHES)?;
            let start = quarters_since_midnight(start)?;
            let mut end = quarters_since_midnight(end)?;
            if start == end {
                return None;
            }

            // Such a range runs through midnight.
            if end < start {
                end += QUARTERS_PER_DAY;
            }
            for quarter in start..end {
                included[quarter % QUARTERS_PER_DAY] = true;
            }
        }
        Some(Self(included))
    }

    #[inline]
    fn contains(&self, time: NaiveTime) -> bool {
        let quarter = time.hour() * 4 + time.minute() / 15;
        self.0[quarter as usize]
    }
}

/// Reads a time of day, which must be on a whole quarter-hour.
fn quarters_since_midnight(text: &str) -> Option<usize> {
    let minutes = time::minutes(text.trim())?;
    (minutes % 15 == 0).then_some(minutes as usize / 15)
}

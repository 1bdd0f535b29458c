//! The headings of a grid, which is a table with a row per day and a column per part of the day.

use crate::market::identifier::whole_number;
use crate::table::read::values::time;

/// The part of the day that one column of a grid is about.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Slot {
    /// The number of a quarter-hour or an hour, as in `Q12`.
    Number(i32),
    /// A time of day, in minutes from midnight.
    Clock {
        minutes: i64,
        /// The heading is a range such as `08:00-08:15`, so the time is certainly a start.
        is_range: bool,
    },
}

impl Slot {
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let digits = text.trim_start_matches(['Q', 'q', 'K', 'k', 'H', 'h', ' ']);
        if let Some(number @ 0..=100) = whole_number(digits) {
            return Some(Self::Number(number));
        }

        match time::split_range(text) {
            // A range with a date in it is not a part of any day.
            Some((_, end)) if time::minutes(end).is_none() => None,
            Some((start, _)) => Some(Self::Clock {
                minutes: time::minutes(start)?,
                is_range: true,
            }),
            None => Some(Self::Clock {
                minutes: time::minutes(text)?,
                is_range: false,
            }),
        }
    }

    /// Returns the time of day in minutes, unless the slot is a number.
    pub(crate) fn minutes(self) -> Option<i64> {
        match self {
            Self::Number(_) => None,
            Self::Clock { minutes, .. } => Some(minutes),
        }
    }
}

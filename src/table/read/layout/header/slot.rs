//! The headings of a grid, which is a table with a row per day and a column per part of the day.

use crate::market::identifier::whole_number;
use crate::table::read::role::Role;
use crate::table::read::values::range::TimeRange;
use crate::table::read::values::time;
use crate::table::read::words::{self, normalize};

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
        if let Some(number @ 0..=100) = whole_number(without_prefix(text)) {
            return Some(Self::Number(number));
        }

        let Some(range) = TimeRange::split(text) else {
            return Some(Self::Clock {
                minutes: time::minutes(text)?,
                is_range: false,
            });
        };

        // A range with a date in it is not a part of any day, and a block of hours is no slot.
        let start = time::minutes(&range.start)?;
        let length = (time::minutes(&range.end)? - start).rem_euclid(24 * 60);
        let is_in_repeated_hour = (120..180).contains(&start);
        (length <= 60 || is_in_repeated_hour).then_some(Self::Clock {
            minutes: start,
            is_range: true,
        })
    }

    /// Returns the time of day in minutes, unless the slot is a number.
    pub(crate) fn minutes(self) -> Option<i64> {
        match self {
            Self::Number(_) => None,
            Self::Clock { minutes, .. } => Some(minutes),
        }
    }
}

/// Removes what stands before the number in `Q12`, `H 3` or `Hour 3`.
fn without_prefix(text: &str) -> &str {
    if let Some((word, number)) = text.split_once(' ')
        && number.starts_with(|c: char| c.is_ascii_digit())
        && matches!(
            words::role(&normalize(word)),
            Some(Role::Hour | Role::Time | Role::Quarter)
        )
    {
        return number;
    }
    text.trim_start_matches(['Q', 'q', 'K', 'k', 'H', 'h', ' '])
}

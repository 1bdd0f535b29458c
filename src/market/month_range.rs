//! A range of months, as a user writes it in a filter.

use std::fmt;
use std::str::FromStr;

use super::period::Month;
use crate::support::error::Error;
use crate::support::macros::serde_as_text;
use crate::support::text::quote;

/// One month, or a range such as `2025-01..2025-06` that includes both its ends.
///
/// One end may be left open, as in `2025-07..` and `..2025-07`.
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

    /// Returns its first month, or `None` if that end is open.
    pub(crate) fn first(self) -> Option<Month> {
        self.first
    }

    /// Returns its last month, or `None` if that end is open.
    pub(crate) fn last(self) -> Option<Month> {
        self.last
    }

    /// Closes an open start with `first`, and an open end with `last`.
    pub(crate) fn closed_by(self, first: Month, last: Month) -> Self {
        Self::between(self.first.unwrap_or(first), self.last.unwrap_or(last))
    }

    /// Returns whether the month lies in the range.
    pub fn contains(self, month: Month) -> bool {
        self.first.is_none_or(|first| first <= month) && self.last.is_none_or(|last| month <= last)
    }

    /// Returns each month, oldest first. An open end reaches to the year 2000 or 2099.
    pub fn iter(self) -> impl Iterator<Item = Month> {
        let first = self.first.unwrap_or(Month::EARLIEST);
        let last = self.last.unwrap_or(Month::LATEST);
        first.through(last)
    }
}

impl From<Month> for Months {
    fn from(month: Month) -> Self {
        Self::between(month, month)
    }
}

impl fmt::Display for Months {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.first, self.last) {
            (Some(first), Some(last)) if first == last => write!(f, "{first}"),
            (Some(first), Some(last)) => write!(f, "{first}..{last}"),
            (Some(first), None) => write!(f, "{first}.."),
            (None, Some(last)) => write!(f, "..{last}"),
            (None, None) => Ok(()),
        }
    }
}

impl FromStr for Months {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let trimmed = text.trim();
        let months = match trimmed.split_once("..") {
            Some((first, last)) if !is_open(first) || !is_open(last) => Self {
                first: parse_end(first)?,
                last: parse_end(last)?,
            },
            // A bare `..` is refused here, as not being a month.
            _ => Self::from(trimmed.parse::<Month>()?),
        };

        if months.iter().next().is_none() {
            let message = format!("{} runs backwards", quote(text));
            return Err(Error::input(message).help("put the earlier month first"));
        }
        Ok(months)
    }
}

fn is_open(end: &str) -> bool {
    end.trim().is_empty()
}

fn parse_end(end: &str) -> Result<Option<Month>, Error> {
    if is_open(end) {
        return Ok(None);
    }
    end.trim().parse().map(Some)
}

serde_as_text!(Months);

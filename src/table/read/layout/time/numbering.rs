//! Reads a time that is given as the number of a quarter-hour or an hour.

use std::ops::Range;

use super::time_error::{TimeResult, is_not};
use crate::market::QuarterHour;
use crate::market::identifier::whole_number;
use crate::table::read::formats::record::Record;
use crate::table::read::values::period::WrittenPeriod;
use crate::table::read::words::{self, List};

/// Reads the number of a quarter-hour, written as `9`, `Q9` or `K9`.
pub(crate) fn quarter_number(text: &str) -> Option<i32> {
    whole_number(text.trim_start_matches(['Q', 'K']))
}

/// Reads the number of an hour, written as `9`, `H09` or `Uur 9`.
pub(super) fn hour_number(text: &str) -> Option<i32> {
    let (word, digits) = text.split_at(text.find(|c: char| c.is_ascii_digit())?);
    let is_hour = word.is_empty() || words::is_in(List::HourPrefix, &words::normalize(word));
    if is_hour { whole_number(digits) } else { None }
}

/// How the parts of a day or a month are numbered.
pub(super) struct Numbering {
    first_number: i32,
    quarters_each: i32,
    number_in: fn(&str) -> Option<i32>,
}

impl Numbering {
    pub(super) const QUARTER_HOURS: Self = Self {
        first_number: 1,
        quarters_each: 1,
        number_in: quarter_number,
    };

    pub(super) fn hours_from(first_number: i32) -> Self {
        Self {
            first_number,
            quarters_each: 4,
            number_in: hour_number,
        }
    }

    /// Reads the number in a cell, and returns the part of `span` that has that number.
    pub(super) fn read(
        &self,
        record: &Record,
        column: usize,
        span: Range<QuarterHour>,
    ) -> TimeResult<WrittenPeriod> {
        let count = span.end.since(span.start) / self.quarters_each;
        let first = self.first_number;
        let last = first + count - 1;

        match (self.number_in)(record.text(column)) {
            Some(number) if (first..=last).contains(&number) => {
                let start = span.start.plus((number - first) * self.quarters_each);
                Ok(WrittenPeriod::starting_at(start, self.quarters_each))
            }
            _ => Err(is_not(
                record,
                column,
                &format!("a number from {first} to {last}"),
                "the days of the clock changes have 92 and 100 quarter-hours",
            )),
        }
    }
}

//! Reads a time that is given as the number of a quarter-hour or an hour.

use std::ops::Range;

use super::time_error::{TimeResult, is_not};
use crate::market::QuarterHour;
use crate::market::identifier::whole_number;
use crate::table::read::formats::record::Record;
use crate::table::read::values::period::WrittenPeriod;

/// How the parts of a day or a month are numbered.
pub(super) struct Numbering {
    first_number: i32,
    quarters_each: i32,
}

impl Numbering {
    pub(super) const QUARTER_HOURS: Self = Self {
        first_number: 1,
        quarters_each: 1,
    };

    pub(super) fn hours_from(first_number: i32) -> Self {
        Self {
            first_number,
            quarters_each: 4,
        }
    }

    /// Reads the number in a cell, and returns the part of `span` that has that number.
    pub(super) fn read(
        &self,
        record: &Record,
        column: usize,
        span: Range<QuarterHour>,
    ) -> TimeResult<WrittenPeriod> {
        let count = (span.end.0 - span.start.0) / self.quarters_each;
        let first = self.first_number;
        let last = first + count - 1;

        let digits = record.text(column).trim_start_matches(['Q', 'K']);
        match whole_number::<i32>(digits) {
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

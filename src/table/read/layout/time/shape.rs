//! What a time column holds, going by its cells. A heading such as "period" does not tell.

use chrono::NaiveDate;

use super::numbering::{hour_number, quarter_number};
use crate::market::identifier::whole_number;
use crate::table::read::formats::record::Record;
use crate::table::read::role::Role;
use crate::table::read::values::range::TimeRange;
use crate::table::read::values::time;

/// How many rows of the sample are looked at.
const ROWS_TO_CHECK: usize = 300;

/// The longest month has this many quarter-hours. A larger number is Excel's count of days.
const LARGEST_POSITION: i32 = 2980;

/// The longest day has this many hours.
const LONGEST_DAY: i32 = 25;

/// The form of a time. A column that has several forms takes the first that is listed here.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Shape {
    DateAndTime,
    TimeOfDay,
    Date,
    Month,
    /// The number of a quarter-hour or an hour.
    Number,
    Other,
}

impl Shape {
    /// Returns the shape of a column. If no cell is a time, the column's role decides.
    pub(crate) fn of_column(column: usize, role: Role, sample: &[&Record]) -> Self {
        if role == Role::Month {
            return Self::Month;
        }

        let shape = sample
            .iter()
            .take(ROWS_TO_CHECK)
            .map(|record| Self::of_cell_in(role, record.text(column)))
            .min()
            .unwrap_or(Self::Other);
        match (shape, role) {
            (Self::Other, Role::Date) => Self::Date,
            (Self::Other, Role::Start | Role::End) => Self::DateAndTime,
            _ => shape,
        }
    }

    /// Returns the shape of a cell in a column with this role.
    pub(crate) fn of_cell_in(role: Role, text: &str) -> Self {
        // Under "Quarter", `1-4` is not about hours.
        let counts_quarters = matches!(role, Role::Quarter | Role::Position);
        if counts_quarters && TimeRange::of_bare_hours(text).is_some() {
            return Self::Other;
        }

        if role == Role::Hour && hour_number(text).is_some_and(|hour| hour <= LONGEST_DAY) {
            return Self::Number;
        }

        match TimeRange::split(text) {
            Some(range) => Self::of_time(&range.start),
            None => Self::of_time(text),
        }
    }

    fn of_time(text: &str) -> Self {
        let number = quarter_number(text);
        let any_day = NaiveDate::from_ymd_opt(2000, 1, 1).unwrap_or_default();

        if number.is_some_and(|number| number <= LARGEST_POSITION) {
            Self::Number
        } else if time::date(text).is_some() || whole_number::<u16>(text).is_some() {
            Self::Date
        } else if time::timestamp(text).is_some() {
            Self::DateAndTime
        } else if time::month(text).is_some() || time::month_number(text).is_some() {
            Self::Month
        } else if time::on_day(any_day, text).is_some() {
            Self::TimeOfDay
        } else {
            Self::Other
        }
    }

    pub(crate) fn has_time_of_day(self) -> bool {
        matches!(self, Self::DateAndTime | Self::TimeOfDay)
    }
}

//! Doubts a column that is left out, and may give the rows a finer time than is read.

use std::collections::HashMap;

use chrono::{Datelike, MappedLocalTime, NaiveDateTime, NaiveTime, Timelike};

use super::cells::Cells;
use super::sources::Sources;
use crate::market::calendar::{from_brussels, in_brussels};
use crate::market::identifier::whole_number;
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::key_columns::KeySource;
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::layout::time::numbering::quarter_number;
use crate::table::read::layout::time::shape::Shape;
use crate::table::read::role::Role;
use crate::table::read::values::number;
use crate::table::read::values::period::{Length, WrittenPeriod};
use crate::table::read::words::List;

/// No day has more hours or quarter-hours than this.
const MOST_PARTS_OF_DAY: u32 = 100;

/// The numbers and the minutes of an hour's later quarters.
const LATER_QUARTERS: [u32; 6] = [2, 3, 4, 15, 30, 45];

/// The finest time that the rows of the sample have.
#[derive(Clone, Copy, PartialEq)]
enum Precision {
    DayOrMonth,
    Hour,
    QuarterHour,
}

/// A row of the sample that has a time.
struct TimedRow<'a> {
    record: &'a Record,
    /// The start on the clock in Brussels.
    clock: NaiveDateTime,
    is_in_repeated_hour: bool,
}

pub(super) struct TimeDoubts<'a> {
    sources: &'a Sources<'a>,
    time: &'a TimeColumns,
    keys: &'a [KeySource],
    rows: Vec<TimedRow<'a>>,
    precision: Precision,
}

impl<'a> TimeDoubts<'a> {
    pub(super) fn new(
        sources: &'a Sources<'a>,
        time: &'a TimeColumns,
        keys: &'a [KeySource],
    ) -> Self {
        let mut rows = Vec::new();
        let mut has_quarters = false;
        for &record in sources.sample {
            if let Ok(period) = time.read(record) {
                has_quarters |= period.length == Length::Quarters(1);
                rows.push(TimedRow::new(record, period));
            }
        }

        let are_all_midnights = rows.iter().all(|row| row.clock.time() == NaiveTime::MIN);
        let has_clock = sources
            .cells(time.main_column())
            .any(|text| text.contains(':'));
        let are_dates = are_all_midnights && !has_clock && !time.is_numbered();

        let precision = if has_quarters || rows.iter().any(|row| row.clock.minute() != 0) {
            Precision::QuarterHour
        } else if time.is_by_day_or_month() || are_dates {
            Precision::DayOrMonth
        } else {
            Precision::Hour
        };

        Self {
            sources,
            time,
            keys,
            rows,
            precision,
        }
    }

    /// An invoice is for a month, whatever other dates it has. A grid has its times in its header.
    pub(super) fn is_doubted(&self, column: usize) -> bool {
        let header = self.sources.header;
        let heading = &header.headings[column];
        let label = heading.label();
        let may_be_time = heading.role.is_time() || heading.role == Role::Unknown;
        if self.sources.kind == TableKind::Invoices || header.is_grid() || !may_be_time {
            return false;
        }
        if label.has(List::Recorded) {
            return false;
        }

        let cells = self.sources.cells(column);
        let has_shape = |shape| cells.most(|text| Shape::of_cell_in(heading.role, text) == shape);
        let is_headed_as_time =
            heading.role.is_time() && !matches!(heading.role, Role::Date | Role::Month);

        // Two bare numbers under "From" and "To" may be hours as well as quarter-hours.
        let is_numbered_end = heading.role == Role::End && has_shape(Shape::Number);
        if (is_headed_as_time && has_shape(Shape::Other))
            || (is_numbered_end && self.time.is_numbered())
        {
            return true;
        }

        let has_times_of_day = cells.most(|text| has_time_of_day(heading.role, text));
        let has_part_of_hour = label.has(List::PartOfHour) && self.has_later_quarter(column);
        match self.precision {
            Precision::QuarterHour => false,
            Precision::Hour => {
                has_part_of_hour || (has_times_of_day && self.tells_rows_apart(column))
            }
            Precision::DayOrMonth => {
                let has_word = is_headed_as_time || label.has(List::TimeOfDay);
                let has_parts_of_day =
                    has_word && heading.role != Role::Quarter && are_like_parts_of_day(&cells);
                let has_finer_dates = has_shape(Shape::Date) && self.may_have_finer_dates(column);
                has_times_of_day || has_finer_dates || has_parts_of_day || has_part_of_hour
            }
        }
    }

    /// Whether the dates in a column may say more than the day or the month that is read.
    fn may_have_finer_dates(&self, column: usize) -> bool {
        // Excel turns `08-09` into a date, and so hides that it was an hour.
        if self.sources.header.headings[column].role == Role::Hour {
            return true;
        }
        self.time.is_by_month() && self.tells_rows_apart(column)
    }

    /// Whether some row names a later quarter of its hour, and not its quarter of the day or year.
    fn has_later_quarter(&self, column: usize) -> bool {
        self.rows.iter().any(|row| {
            let number = quarter_number(row.record.text(column));
            let Some(number) = number.and_then(|number| u32::try_from(number).ok()) else {
                return false;
            };

            let is_quarter_of_day = number == row.clock.hour() * 4 + 1;
            let is_quarter_of_year = number == row.clock.month().div_ceil(3);
            LATER_QUARTERS.contains(&number) && !is_quarter_of_day && !is_quarter_of_year
        })
    }

    /// Whether two rows with the same time and key differ in this column.
    fn tells_rows_apart(&self, column: usize) -> bool {
        let mut texts_by_row = HashMap::new();
        for row in self.rows.iter().filter(|row| !row.is_in_repeated_hour) {
            let key: Vec<&str> = self
                .keys
                .iter()
                .map(|key| row.record.text(key.column))
                .collect();
            let text = row.record.text(column);
            if *texts_by_row.entry((row.clock, key)).or_insert(text) != text {
                return true;
            }
        }
        false
    }
}

impl<'a> TimedRow<'a> {
    fn new(record: &'a Record, period: WrittenPeriod) -> Self {
        let instant = period.time.instant().earliest();
        let clock = instant.map_or(period.time.clock, |at| in_brussels(at).naive_local());
        Self {
            record,
            clock,
            is_in_repeated_hour: matches!(from_brussels(clock), MappedLocalTime::Ambiguous(..)),
        }
    }
}

/// `0,25` and `8.15` read as times of day too, but under an unknown heading they are numbers.
fn has_time_of_day(role: Role, text: &str) -> bool {
    Shape::of_cell_in(role, text).has_time_of_day() && number::parse_roughly(text).is_none()
}

/// Whether the cells are small whole numbers or words, and neither quantities nor dates.
fn are_like_parts_of_day(cells: &Cells<'_>) -> bool {
    cells.most(|text| match whole_number::<u32>(text) {
        Some(number) => number <= MOST_PARTS_OF_DAY,
        None => {
            let is_text = Shape::of_cell_in(Role::Time, text) == Shape::Other;
            is_text && number::parse_roughly(text).is_none()
        }
    })
}

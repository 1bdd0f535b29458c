//! The ways in which a table can say when a row is, and how a row's period is read in each.

use std::ops::Range;

use chrono::{Days, Duration, MappedLocalTime, NaiveDate, NaiveTime, Timelike};

use super::duration::DurationColumn;
use super::numbering::Numbering;
use super::row_zone::RowZone;
use super::time_error::{TimeError, TimeResult, is_not};
use crate::market::calendar::midnight;
use crate::market::timestamp::Timestamp;
use crate::market::{Month, QuarterHour};
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::values::period::{Length, WrittenPeriod};
use crate::table::read::values::range::TimeRange;
use crate::table::read::values::time;

/// A column of times. If it has only times of day, another column has their dates.
#[derive(Debug, Clone, Copy)]
pub(super) struct TimeSource {
    pub(super) column: usize,
    pub(super) date_column: Option<usize>,
}

impl TimeSource {
    pub(super) fn new(column: usize, date_column: Option<usize>) -> Self {
        Self {
            column,
            date_column: date_column.filter(|&date| date != column),
        }
    }

    fn columns(self) -> impl Iterator<Item = usize> {
        std::iter::once(self.column).chain(self.date_column)
    }
}

/// How a table gives the time of a row. The fields are columns, unless their docs say otherwise.
#[derive(Debug, Clone, Copy)]
pub(super) enum Notation {
    /// A start, or a range such as `08:00-08:15`.
    Start(TimeSource),
    /// An end, without a start.
    EndOnly(TimeSource),
    /// The number of the quarter-hour in its day.
    QuarterOfDay { number: usize, date: usize },
    /// The number of the quarter-hour in its month. A month or a date gives that month.
    QuarterOfMonth { number: usize, month: usize },
    /// The number of the hour in its day.
    HourOfDay {
        number: usize,
        date: usize,
        /// The number of the day's first hour, which is 0 or 1.
        first_number: i32,
    },
    /// A whole day.
    Day { date: usize },
    /// A whole month, whose year may be in a column of its own.
    Month { month: usize, year: Option<usize> },
}

impl Notation {
    /// Returns the columns that are read, with the main one first.
    fn columns(self) -> Vec<usize> {
        match self {
            Self::Start(source) | Self::EndOnly(source) => source.columns().collect(),
            Self::QuarterOfDay { number, date } | Self::HourOfDay { number, date, .. } => {
                vec![number, date]
            }
            Self::QuarterOfMonth { number, month } => vec![number, month],
            Self::Day { date } => vec![date],
            Self::Month { month, year } => std::iter::once(month).chain(year).collect(),
        }
    }

    pub(super) fn is_day_or_month(self) -> bool {
        matches!(self, Self::Day { .. } | Self::Month { .. })
    }
}

/// The columns that say when a row is, and how they say it.
pub(crate) struct TimeColumns {
    notation: Notation,
    end: Option<TimeSource>,
    duration: Option<DurationColumn>,
    zone: RowZone,
    /// The last end of each day is written as `00:00` under that day's own date.
    midnight_closes_day: bool,
    /// How many quarter-hours a row lasts if it gives no end.
    default_quarters: Option<i32>,
    /// All columns that are read, with the main one first.
    columns: Vec<usize>,
}

impl TimeColumns {
    pub(super) fn new(
        notation: Notation,
        end: Option<TimeSource>,
        duration: Option<DurationColumn>,
    ) -> Self {
        let mut columns = notation.columns();
        if let Some(end) = end {
            columns.extend(end.columns());
        }
        if let Some(duration) = duration {
            columns.push(duration.column);
        }

        Self {
            notation,
            end,
            duration,
            zone: RowZone::Brussels,
            midnight_closes_day: false,
            default_quarters: None,
            columns,
        }
    }

    /// Returns all columns that are read.
    #[inline]
    pub(crate) fn columns(&self) -> &[usize] {
        &self.columns
    }

    /// Returns the column that a message about a row's time points to.
    pub(crate) fn main_column(&self) -> usize {
        self.columns[0]
    }

    /// Whether the table gives a row's day or month, and no time of day.
    #[inline]
    pub(crate) fn is_by_day_or_month(&self) -> bool {
        self.notation.is_day_or_month()
    }

    pub(crate) fn is_by_month(&self) -> bool {
        matches!(self.notation, Notation::Month { .. })
    }

    /// Whether the table numbers its quarter-hours or hours.
    pub(crate) fn is_numbered(&self) -> bool {
        matches!(
            self.notation,
            Notation::QuarterOfDay { .. }
                | Notation::QuarterOfMonth { .. }
                | Notation::HourOfDay { .. }
        )
    }

    /// Whether a row has one time, which is taken for its start.
    pub(crate) fn has_only_starts(&self) -> bool {
        matches!(self.notation, Notation::Start(_)) && self.end.is_none()
    }

    /// Whether a row has an end, and nothing says how long before that it starts.
    #[inline]
    pub(crate) fn has_only_ends(&self) -> bool {
        let has_length = self.duration.is_some() || self.default_quarters.is_some();
        matches!(self.notation, Notation::EndOnly(_)) && !has_length
    }

    /// Reads as ends the times that were taken for starts.
    pub(crate) fn take_times_as_ends(&mut self) {
        if let Notation::Start(source) = self.notation {
            self.notation = Notation::EndOnly(source);
        }
    }

    /// Reads an end of `00:00` as the end of its date, and not as the start.
    pub(crate) fn let_midnight_close_days(&mut self) {
        self.midnight_closes_day = true;
    }

    pub(crate) fn set_zone(&mut self, zone: RowZone) {
        if let RowZone::Column(zones) = &zone {
            self.columns.push(zones.column);
        }
        self.zone = zone;
    }

    /// Whether a row's time cannot be read only because of its zone.
    pub(crate) fn is_zone_column(&self, column: usize) -> bool {
        matches!(&self.zone, RowZone::Column(zones) if zones.column == column)
    }

    pub(super) fn has_end_or_duration(&self) -> bool {
        self.end.is_some() || self.duration.is_some()
    }

    /// Sets how many quarter-hours a row lasts if it gives no end.
    pub(super) fn set_default_quarters(&mut self, quarters: i32) {
        self.default_quarters = Some(quarters);
    }

    /// Reads a date as a start, and not as a whole day. The date of a price does not say how long
    /// that price lasts.
    pub(crate) fn take_days_as_starts(&mut self) {
        if let Notation::Day { date } = self.notation {
            self.notation = Notation::Start(TimeSource::new(date, None));
        }
    }

    /// Says in words how the time is read, for `inspect`.
    pub(crate) fn describe(&self, header: &Header) -> String {
        let main = header.quoted(self.main_column());
        let mut text = match self.notation {
            Notation::Start(source) => match source.date_column {
                Some(date) => format!("{main} on {} is the start", header.quoted(date)),
                None => format!("{main} is the start"),
            },
            Notation::EndOnly(_) => format!("{main} is the end"),
            Notation::QuarterOfDay { date, .. } => {
                let date = header.quoted(date);
                format!("{main} counts the quarter-hours of {date} from 1")
            }
            Notation::QuarterOfMonth { month, .. } => {
                let month = header.quoted(month);
                format!("{main} counts the quarter-hours of the month of {month} from 1")
            }
            Notation::HourOfDay {
                date, first_number, ..
            } => {
                let date = header.quoted(date);
                format!("{main} counts the hours of {date} from {first_number}")
            }
            Notation::Day { .. } => format!("{main} is the day"),
            Notation::Month { .. } => format!("{main} is the month"),
        };
        if let Some(end) = self.end {
            text += &format!(", and {} the end", header.quoted(end.column));
        }

        let zone = self.zone.describe();
        format!("{text}; in {zone} unless a cell has an offset")
    }

    /// Reads a row's period.
    pub(crate) fn read(&self, record: &Record) -> TimeResult<WrittenPeriod> {
        let mut period = self.read_without_duration(record)?;
        let Some(duration) = self.duration else {
            return Ok(period);
        };

        let quarters = duration.quarters(record).map_err(|error| TimeError {
            column: duration.column,
            error,
        })?;
        period.length = match period.length {
            Length::Until { .. } => period.length,
            Length::EndsHere(_) => Length::EndsHere(quarters),
            Length::NotGiven | Length::Quarters(_) => Length::Quarters(quarters),
        };
        Ok(period)
    }

    fn read_without_duration(&self, record: &Record) -> TimeResult<WrittenPeriod> {
        match self.notation {
            Notation::Start(source) => self.read_start_and_end(record, source),
            Notation::EndOnly(source) => self.read_end_only(record, source),
            Notation::QuarterOfDay { number, date } => {
                let day = self.span_of_day(record, date)?;
                Numbering::QUARTER_HOURS.read(record, number, day)
            }
            Notation::QuarterOfMonth { number, month } => {
                let month = match time::month(record.text(month)) {
                    Some(month) => month,
                    None => Month::of(read_date(record, month)?),
                };
                Numbering::QUARTER_HOURS.read(record, number, month.span())
            }
            Notation::HourOfDay {
                number,
                date,
                first_number,
            } => {
                let day = self.span_of_day(record, date)?;
                Numbering::hours_from(first_number).read(record, number, day)
            }
            Notation::Day { date } => self.read_day(record, date),
            Notation::Month { month, year } => match parse_month(record, month, year) {
                Some(month) => Ok(WrittenPeriod::whole_month(month)),
                None => Err(is_not(record, month, "a month", "write it like 2025-10")),
            },
        }
    }

    /// Reads a start, with the end that its own cell or the end column gives.
    fn read_start_and_end(&self, record: &Record, source: TimeSource) -> TimeResult<WrittenPeriod> {
        let text = record.text(source.column);
        if let Some(range) = TimeRange::split(text) {
            let time = self.read_time(record, source, &range.start)?;
            let length = if time::minutes(&range.end).is_some() {
                until_time_of_day(time, &range.end)
            } else {
                self.read_full_end(record, source, &range.end)?
            };
            return Ok(WrittenPeriod { time, length });
        }

        let time = self.read_time(record, source, text)?;
        let length = match self.end {
            Some(end) => {
                let end_text = record.text(end.column);
                let has_own_date = end.date_column.is_some() && end.column != source.column;
                if !has_own_date && time::minutes(end_text).is_some() {
                    until_time_of_day(time, end_text)
                } else {
                    self.read_full_end(record, end, end_text)?
                }
            }
            None => self.default_length(),
        };
        Ok(WrittenPeriod { time, length })
    }

    /// Reads an end that has a date of its own, or that is empty.
    fn read_full_end(&self, record: &Record, source: TimeSource, text: &str) -> TimeResult<Length> {
        if text.is_empty() {
            return Ok(self.default_length());
        }
        Ok(Length::Until {
            end: self.read_time(record, source, text)?,
            rolls_over: false,
        })
    }

    fn default_length(&self) -> Length {
        self.default_quarters
            .map_or(Length::NotGiven, Length::Quarters)
    }

    fn read_end_only(&self, record: &Record, source: TimeSource) -> TimeResult<WrittenPeriod> {
        let mut time = self.read_time(record, source, record.text(source.column))?;
        if self.midnight_closes_day && time.clock.time() == NaiveTime::MIN {
            time.clock += Duration::days(1);
        }

        // March's last quarter-hour of winter time ends at 02:00, which the clocks never show.
        if time.instant() == MappedLocalTime::None && time.clock.minute() == 0 {
            time.clock += Duration::hours(1);
        }

        let length = Length::EndsHere(self.default_quarters.unwrap_or(1));
        Ok(WrittenPeriod { time, length })
    }

    fn read_day(&self, record: &Record, column: usize) -> TimeResult<WrittenPeriod> {
        let time = self
            .zone
            .apply(read_date_cell(record, column)?, record, column)?;
        let length = match self.default_quarters {
            Some(quarters) => Length::Quarters(quarters),
            None => Length::Until {
                end: Timestamp {
                    clock: time.clock + Duration::days(1),
                    ..time
                },
                rolls_over: false,
            },
        };
        Ok(WrittenPeriod { time, length })
    }

    /// Reads `text`, which is the cell of `source` or one side of a range in it.
    fn read_time(&self, record: &Record, source: TimeSource, text: &str) -> TimeResult<Timestamp> {
        let mut time = time::timestamp(text);
        if time.is_none()
            && !text.is_empty()
            && let Some(date_column) = source.date_column
        {
            time = time::on_day(read_date(record, date_column)?, text);
        }
        if let Some(time) = time {
            return self.zone.apply(time, record, source.column);
        }

        let help = if time::minutes(text).is_some() {
            "a time of day needs a column `date` beside it"
        } else {
            "write it like 2025-10-26T02:15+01:00, or day first like 26/10/2025 14:15"
        };
        Err(is_not(record, source.column, "a date and time", help))
    }

    /// Returns the quarter-hours of the date in a column, from midnight in the row's zone.
    fn span_of_day(&self, record: &Record, column: usize) -> TimeResult<Range<QuarterHour>> {
        let day = read_date(record, column)?;
        let start = self.start_of_day(day, record, column)?;
        let end = self.start_of_day(day + Days::new(1), record, column)?;
        Ok(start..end)
    }

    fn start_of_day(
        &self,
        day: NaiveDate,
        record: &Record,
        column: usize,
    ) -> TimeResult<QuarterHour> {
        let written = Timestamp {
            clock: day.into(),
            offset: None,
        };
        let instant = self.zone.apply(written, record, column)?.instant().single();
        Ok(QuarterHour::containing(instant.unwrap_or(midnight(day))))
    }
}

/// Returns the length up to an end that is only a time of day. That end takes its day from the
/// start, and also its offset if it has none.
fn until_time_of_day(start: Timestamp, end_text: &str) -> Length {
    let end = time::on_day(start.clock.date(), end_text).unwrap_or(start);
    Length::Until {
        end: Timestamp {
            offset: end.offset.or(start.offset),
            ..end
        },
        rolls_over: true,
    }
}

/// Reads a date, and ignores any time of day in its cell.
fn read_date(record: &Record, column: usize) -> TimeResult<NaiveDate> {
    Ok(read_date_cell(record, column)?.clock.date())
}

fn read_date_cell(record: &Record, column: usize) -> TimeResult<Timestamp> {
    time::timestamp(record.text(column)).ok_or_else(|| {
        let help = "write it like 2025-10-26, or day first like 26/10/2025";
        is_not(record, column, "a date", help)
    })
}

/// Parses a month that has its year in the same cell, or in a column of years.
fn parse_month(record: &Record, month_column: usize, year_column: Option<usize>) -> Option<Month> {
    let text = record.text(month_column);
    if let Some(month) = time::month(text) {
        return Some(month);
    }

    let year = time::year(record.text(year_column?))?;
    Month::new(year, time::month_number(text)?)
}

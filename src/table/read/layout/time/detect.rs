//! Finds out which columns say when a row is, from their headings and a sample of their cells.

use std::collections::BTreeSet;

use chrono::Duration;

use super::columns::{Notation, TimeColumns, TimeSource};
use super::duration::DurationColumn;
use super::numbering::hour_number;
use super::shape::Shape;
use crate::market::identifier::whole_number;
use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::header::column_heading::{Heading, Rank};
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::role::Role;
use crate::table::read::words::normalize;

/// The longest day has this many quarter-hours.
const MOST_QUARTERS_IN_DAY: i32 = 100;

/// Chooses the time columns of a table.
pub(crate) fn time_columns(
    header: &Header,
    sample: &[&Record],
    kind: TableKind,
) -> Result<TimeColumns> {
    let detector = Detector::new(header, sample);
    let best = detector.best_columns()?;
    let notation = match kind {
        TableKind::Invoices => detector.notation_of_invoices(&best)?,
        TableKind::Books | TableKind::Readings | TableKind::Prices => detector.notation(&best)?,
    };

    let end = match notation {
        Notation::Start(_) => best.end(),
        _ => None,
    };

    let mut duration = None;
    if kind.has_volumes()
        && end.is_none()
        && !notation.is_day_or_month()
        && let Some(column) = header.first_column_with(Role::Duration)
    {
        duration = Some(DurationColumn::new(column, &header.headings[column]));
    }

    let time = TimeColumns::new(notation, end, duration);
    if let Some(duration) = duration {
        check_durations(&time, duration, header, sample)?;
    }
    Ok(time)
}

/// A column whose heading is about time.
#[derive(Clone, Copy)]
struct Candidate {
    column: usize,
    role: Role,
    shape: Shape,
}

impl Candidate {
    fn is_end(self) -> bool {
        self.role == Role::End
    }
}

/// The best column for each part of a time, where the table has one.
struct BestColumns {
    month: Option<usize>,
    number: Option<usize>,
    end_date: Option<usize>,
    end_time: Option<usize>,
    start_time: Option<usize>,
}

impl BestColumns {
    fn end(&self) -> Option<TimeSource> {
        let column = self.end_time.or(self.end_date)?;
        Some(TimeSource::new(column, self.end_date))
    }
}

struct Detector<'a> {
    header: &'a Header,
    sample: &'a [&'a Record],
    candidates: Vec<Candidate>,
}

impl<'a> Detector<'a> {
    fn new(header: &'a Header, sample: &'a [&'a Record]) -> Self {
        let mut candidates = Vec::new();
        for (column, heading) in header.headings.iter().enumerate() {
            if heading.role.is_time() {
                candidates.push(Candidate {
                    column,
                    role: heading.role,
                    shape: Shape::of_column(column, heading.role, sample),
                });
            }
        }

        Self {
            header,
            sample,
            candidates,
        }
    }

    fn best_columns(&self) -> Result<BestColumns> {
        let month = self.best("the month", |candidate| {
            !candidate.is_end() && candidate.shape == Shape::Month
        })?;
        let number = self.best("the quarter-hour's number", |candidate| {
            let may_number = !candidate.is_end() || self.is_hour_ending(candidate.column);
            may_number && candidate.shape == Shape::Number
        })?;
        let end_date = self.best("the end date", |candidate| {
            candidate.is_end() && candidate.shape == Shape::Date
        })?;
        let end_time = self.best("the end", |candidate| {
            candidate.is_end() && candidate.shape.has_time_of_day()
        })?;
        let mut start_time = self.best_start_time()?;

        // What the user has mapped counts before a time that was merely recognised.
        let is_mapped = |column: usize| self.header.headings[column].rank == Rank::Mapped;
        if number.is_some_and(is_mapped) && !start_time.is_some_and(is_mapped) {
            start_time = None;
        }

        Ok(BestColumns {
            month,
            number,
            end_date,
            end_time,
            start_time,
        })
    }

    /// Whether a column is headed as "Hour ending" is, and no other gives the start.
    fn is_hour_ending(&self, column: usize) -> bool {
        let heading = &self.header.headings[column];
        heading.role == Role::End && heading.is_hourly && !self.header.has(Role::Start)
    }

    /// A column that is headed as a date gives the start only if no other has times of day.
    fn best_start_time(&self) -> Result<Option<usize>> {
        let other_than_date = self.best("the start", |candidate| {
            !matches!(candidate.role, Role::End | Role::Date) && candidate.shape.has_time_of_day()
        })?;
        if other_than_date.is_some() {
            return Ok(other_than_date);
        }

        self.best("the start", |candidate| {
            candidate.role == Role::Date && candidate.shape.has_time_of_day()
        })
    }

    /// This is asked only when a date is needed, because two dates are no fault otherwise.
    fn best_date(&self) -> Result<Option<usize>> {
        let by_shape = self.best("the date", |candidate| {
            !candidate.is_end() && candidate.shape == Shape::Date
        })?;
        Ok(by_shape.or(self.header.first_column_with(Role::Date)))
    }

    /// Chooses among the candidates that fit. A tie is an error, which says that both are `what`.
    fn best(&self, what: &str, fits: impl Fn(Candidate) -> bool) -> Result<Option<usize>> {
        let headings = &self.header.headings;
        let mut columns = self.columns_where(fits);

        // A start says more than a plain time does.
        if columns.iter().any(|&column| is_explicit(&headings[column])) {
            columns.retain(|&column| is_explicit(&headings[column]));
        }

        // `start_local` and `start` say the same, so only the first of them is kept.
        columns.sort_by_key(|&column| !headings[column].text.to_lowercase().contains("local"));
        columns.dedup_by(|later, kept| are_own_synonyms(&headings[*later], &headings[*kept]));

        self.header.choose(columns, what)
    }

    fn columns_where(&self, fits: impl Fn(Candidate) -> bool) -> Vec<usize> {
        self.candidates
            .iter()
            .filter(|&&candidate| fits(candidate))
            .map(|candidate| candidate.column)
            .collect()
    }

    /// Whether a column has times of day without their dates.
    fn needs_date(&self, column: usize) -> bool {
        self.candidates
            .iter()
            .any(|candidate| candidate.column == column && candidate.shape == Shape::TimeOfDay)
    }

    /// Chooses the notation of books or prices. The most precise columns count.
    fn notation(&self, best: &BestColumns) -> Result<Notation> {
        if let Some(column) = best.start_time {
            let date_column = if self.needs_date(column) {
                self.best_date()?
            } else {
                self.header.first_column_with(Role::Date)
            };
            return Ok(Notation::Start(TimeSource::new(column, date_column)));
        }

        if let Some(number) = best.number {
            return self.numbered_notation(number, best.month);
        }

        if let Some(column) = best.end_time
            && !self.header.is_grid()
            && !self.header.has(Role::Start)
        {
            let date_column = if self.needs_date(column) {
                best.end_date.or(self.best_date()?)
            } else {
                None
            };
            return Ok(Notation::EndOnly(TimeSource::new(column, date_column)));
        }

        if let Some(date) = self.best_date()? {
            return Ok(match best.end() {
                Some(_) => Notation::Start(TimeSource::new(date, None)),
                None => Notation::Day { date },
            });
        }

        if let Some(month) = best.month {
            let year = self.header.first_column_with(Role::Year);
            return Ok(Notation::Month { month, year });
        }

        // No cell of the sample is a time, so reading the first row will say what is wrong.
        let column = self.candidates.first().map_or(0, |first| first.column);
        Ok(Notation::Start(TimeSource::new(column, None)))
    }

    /// Finds out what a column of numbers counts: hours, or quarter-hours of a day or a month.
    fn numbered_notation(&self, number: usize, month: Option<usize>) -> Result<Notation> {
        let Some(date) = self.best_date()? else {
            return match month {
                Some(month) => Ok(Notation::QuarterOfMonth { number, month }),
                None => Err(
                    Error::input("a quarter-hour's number needs its date or its month")
                        .help("add a column `date` or `month`")
                        .at(self.header.heading_place(number)),
                ),
            };
        };

        if self.is_hour_ending(number) {
            return Ok(Notation::HourOfDay {
                number,
                date,
                first_number: 1,
            });
        }

        // The French "heure" means both a time and an hour.
        let heading = &self.header.headings[number];
        if heading.role == Role::Hour || normalize(&heading.text) == "heure" {
            return Ok(Notation::HourOfDay {
                number,
                date,
                first_number: self.first_hour_number(number)?,
            });
        }

        if matches!(heading.role, Role::Time | Role::Start) && self.may_be_longer_parts(number) {
            return Err(
                Error::input("these numbers may count hours, half hours or quarter-hours")
                    .help("head the column `Hour` or `Quarter-hour`, or write times such as 08:00")
                    .at(self.header.heading_place(number)),
            );
        }

        let exceeds_day = self
            .numbers_in(number)
            .any(|value| value > MOST_QUARTERS_IN_DAY);
        if exceeds_day && heading.role == Role::Position {
            Ok(Notation::QuarterOfMonth {
                number,
                month: date,
            })
        } else {
            Ok(Notation::QuarterOfDay { number, date })
        }
    }

    /// Whether a column has every number up to that of a day's last hour or half hour, and no more.
    fn may_be_longer_parts(&self, column: usize) -> bool {
        let numbers: BTreeSet<i32> = self.numbers_in(column).collect();
        let last = numbers.last().copied().unwrap_or_default();
        matches!(last, 23..=25 | 46..=50) && (1..=last).all(|number| numbers.contains(&number))
    }

    /// Hours count from 0 if the sample has a 0, and from 1 if it reaches 24.
    fn first_hour_number(&self, column: usize) -> Result<i32> {
        let cells = self.sample.iter().map(|record| record.text(column));
        let hours: BTreeSet<i32> = cells.filter_map(hour_number).collect();
        if hours.contains(&0) {
            return Ok(0);
        }
        if hours.last().is_some_and(|&last| last >= 24) {
            return Ok(1);
        }

        Err(
            Error::input("the hours may count from 0 or from 1, so 8 is 08:00 or 07:00")
                .help("write them as times, such as 08:00")
                .at(self.header.heading_place(column)),
        )
    }

    fn numbers_in(&self, column: usize) -> impl Iterator<Item = i32> {
        self.sample
            .iter()
            .filter_map(move |record| whole_number(record.text(column)))
    }

    /// Chooses the notation of invoices. An invoice's own date never tells which month it is for.
    fn notation_of_invoices(&self, best: &BestColumns) -> Result<Notation> {
        let header = self.header;
        let periods = self.columns_where(|candidate| {
            matches!(candidate.role, Role::Start | Role::Time) && candidate.shape != Shape::Other
        });
        let period = header.choose(periods, "the period")?;

        if let Some(month) = best.month.or(best.number) {
            let year = header.first_column_with(Role::Year);
            return Ok(Notation::Month { month, year });
        }

        let Some(column) = period else {
            return Err(Error::input(
                "no column says which month an invoice is for; its date may be that of a later \
                 month",
            )
            .help("add a column `month`, or map yours under [invoices.columns] in flextoe.toml")
            .at(header.origin.row(header.row)));
        };
        if header.has(Role::End) || header.headings[column].role == Role::Time {
            Ok(Notation::Start(TimeSource::new(column, None)))
        } else {
            Ok(Notation::Month {
                month: column,
                year: None,
            })
        }
    }
}

/// Whether a heading says that it is the start, or the user has mapped it.
fn is_explicit(heading: &Heading) -> bool {
    heading.role == Role::Start || heading.rank == Rank::Mapped
}

/// Whether these are two different names that flextoe itself has for a local time.
fn are_own_synonyms(one: &Heading, other: &Heading) -> bool {
    let both_own = one.rank == Rank::OwnName && other.rank == Rank::OwnName;
    both_own && !one.is_utc && !other.is_utc && one.text != other.text
}

/// Refuses a table that may have a row per quarter-hour, each with the duration of its whole
/// activation. Taken at their word, those rows would count the volume several times.
fn check_durations(
    time: &TimeColumns,
    duration: DurationColumn,
    header: &Header,
    sample: &[&Record],
) -> Result<()> {
    for [first, second] in sample.array_windows() {
        let may_repeat_duration = are_quarter_hour_apart(time, first, second)
            && duration.quarters(first).is_ok_and(|quarters| quarters > 1)
            && first.text(duration.column) == second.text(duration.column)
            && have_same_key_cells(header, first, second);
        if may_repeat_duration {
            let problem = "these rows may each be one quarter-hour, or activations that overlap";
            let help = "for quarter-hours, remove the durations; for activations, give each an \
                        end instead";
            let place = header.cell_place(second.number, duration.column);
            return Err(Error::input(problem).help(help).at(place));
        }
    }
    Ok(())
}

fn are_quarter_hour_apart(time: &TimeColumns, first: &Record, second: &Record) -> bool {
    match (time.read(first), time.read(second)) {
        (Ok(first), Ok(second)) => second.time.clock - first.time.clock == Duration::minutes(15),
        _ => false,
    }
}

fn have_same_key_cells(header: &Header, first: &Record, second: &Record) -> bool {
    (0..header.headings.len())
        .filter(|&column| header.headings[column].role.is_key())
        .all(|column| first.text(column) == second.text(column))
}

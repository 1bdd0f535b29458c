//! Which columns tell a row's time, and reading it from them.

use std::collections::BTreeSet;
use std::ops::Range;

use chrono::{
    DateTime, Days, Duration, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, Utc,
};

use super::duration::DurationColumn;
use super::header::Header;
use super::heading::{Heading, Rank};
use super::record::Record;
use super::words::{Role, plain};
use super::{Subject, repeated_hour, time};
use crate::market::calendar::{in_brussels, midnight};
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::market::{Month, QuarterHour};
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// What a time column holds, going by a sample of its cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// A date with a time of day.
    Stamp,
    Clock,
    Date,
    Month,
    Number,
    Other,
}

fn shape_of(text: &str) -> Shape {
    let text = time::split_range(text).map_or(text, |(start, _)| start);
    match (
        whole_number::<u16>(text.trim_start_matches(['Q', 'K'])),
        time::timestamp(text),
    ) {
        (Some(..=2980), _) => Shape::Number,
        _ if time::date(text).is_some() || whole_number::<u16>(text).is_some() => Shape::Date,
        (_, Some(_)) => Shape::Stamp,
        _ if time::month(text).is_some() || time::month_number(text).is_some() => Shape::Month,
        _ if time::on_day(
            NaiveDate::from_ymd_opt(2000, 1, 1).unwrap_or_default(),
            text,
        )
        .is_some() =>
        {
            Shape::Clock
        }
        _ => Shape::Other,
    }
}

/// A time in one column, or in two.
#[derive(Debug, Clone, Copy)]
struct Edge {
    column: usize,
    date: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
enum Start {
    /// A time, or a range.
    At(Edge),
    /// Only the end is given.
    Before(Edge),
    /// The number of the quarter-hour in its day.
    InDay {
        number: usize,
        date: usize,
    },
    /// Its position in the month, which a month or a date gives.
    InMonth {
        number: usize,
        month: usize,
    },
    /// The number of the hour in its day, counted from `first`.
    HourOfDay {
        number: usize,
        date: usize,
        first: i32,
    },
    Day(usize),
    Month {
        month: usize,
        year: Option<usize>,
    },
}

/// How long a row lasts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Length {
    NotGiven,
    Quarters(i32),
    /// The time given is the end of so many quarter-hours.
    EndsHere(i32),
    /// With `rolls_over`, an end that is not later lies on the next day.
    Until {
        end: Timestamp,
        rolls_over: bool,
    },
}

/// A row's time as written, which in October's repeated hour is not yet a place in time.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moment {
    pub(crate) time: Timestamp,
    pub(crate) length: Length,
}

pub(super) struct When {
    start: Start,
    end: Option<Edge>,
    /// In minutes.
    duration: Option<DurationColumn>,
    is_utc: bool,
    names_offset: bool,
    /// The quarter-hours that a row lasts where it gives no end.
    pub(super) step: Option<i32>,
    /// The columns read, the main one first.
    pub(super) columns: Vec<usize>,
}

fn utc(instant: DateTime<Utc>) -> Timestamp {
    Timestamp {
        clock: instant.naive_utc(),
        offset: FixedOffset::east_opt(0),
    }
}

pub(crate) fn midnight_of(day: NaiveDate) -> Timestamp {
    Timestamp {
        clock: day.into(),
        offset: None,
    }
}

impl Moment {
    pub(crate) fn whole_month(month: Month) -> Self {
        Self {
            time: utc(month.first().start()),
            length: Length::Quarters(month.quarter_hours() as i32),
        }
    }

    /// Its first quarter-hour and how many it lasts, once its time is known to mean `instant`.
    pub(crate) fn place(&self, instant: DateTime<Utc>) -> Result<(QuarterHour, Option<i32>)> {
        let off_quarter = |clock: NaiveDateTime| {
            Error::input(format!("{clock} is not on a quarter-hour"))
                .help("give times at :00, :15, :30 or :45")
        };
        let start =
            QuarterHour::starting_at(instant).ok_or_else(|| off_quarter(self.time.clock))?;
        let (mut end, rolls_over) = match self.length {
            Length::NotGiven => return Ok((start, None)),
            Length::Quarters(quarters) => return Ok((start, Some(quarters))),
            Length::EndsHere(quarters) => return Ok((start.plus(-quarters), Some(quarters))),
            Length::Until { end, rolls_over } => (end, rolls_over),
        };
        // 08:14 and 08:14:59 are the last minute of a quarter-hour.
        if chrono::Timelike::minute(&end.clock) % 15 == 14 {
            end.clock += Duration::seconds(60 - i64::from(chrono::Timelike::second(&end.clock)));
        }
        let is_later_in_repeated_hour = matches!(end.instant(), MappedLocalTime::Ambiguous(_, winter) if winter > instant)
            && self.time.instant().single().is_none();
        if rolls_over && end.clock <= self.time.clock && !is_later_in_repeated_hour {
            end.clock += Duration::days(1);
        }
        let on_the_clock = end.clock - in_brussels(instant).naive_local();
        let end_instant = match end.instant() {
            // Around a clock change, `02:00 - 03:00` means one hour, whatever the clocks show by then.
            _ if end.offset.is_none() && (1..=60).contains(&on_the_clock.num_minutes()) => {
                instant + on_the_clock
            }
            MappedLocalTime::Single(end) => end,
            MappedLocalTime::Ambiguous(summer, winter) if summer <= instant => winter,
            MappedLocalTime::Ambiguous(..) => return Err(repeated_hour::twice().at("its end")),
            MappedLocalTime::None => instant + on_the_clock,
        };
        match QuarterHour::starting_at(end_instant)
            .ok_or_else(|| off_quarter(end.clock))?
            .0
            - start.0
        {
            quarters @ 1.. => Ok((start, Some(quarters))),
            _ => Err(Error::input(format!(
                "it ends at {}, which is not after its start",
                end.clock
            ))
            .help("correct the start or the end")),
        }
    }
}

impl When {
    pub(super) fn plan(header: &Header, sample: &[&Record], subject: Subject) -> Result<Self> {
        let shape = |column: usize| {
            let shapes: BTreeSet<Shape> = sample
                .iter()
                .take(300)
                .map(|record| shape_of(record.text(column)))
                .collect();
            match (shapes.first(), header.headings[column].role) {
                (_, Role::Month) => Shape::Month,
                (Some(Shape::Other) | None, Role::Date) => Shape::Date,
                (Some(Shape::Other) | None, Role::Start | Role::End) => Shape::Stamp,
                (shape, _) => shape.copied().unwrap_or(Shape::Other),
            }
        };
        let columns: Vec<(usize, Role, Shape)> = (0..header.headings.len())
            .filter(|&column| header.headings[column].role.is_time())
            .map(|column| (column, header.headings[column].role, shape(column)))
            .collect();
        let those = |fits: &dyn Fn(Role, Shape) -> bool| -> Vec<usize> {
            columns
                .iter()
                .filter(|(_, role, shape)| fits(*role, *shape))
                .map(|(column, ..)| *column)
                .collect()
        };
        let best = |what: &str, fits: &dyn Fn(Role, Shape) -> bool| {
            let mut found = those(fits);
            // `start_local` says no more than `start_utc`, and a start says more than a plain time.
            let is_named = |column: &usize| {
                header.headings[*column].role == Role::Start
                    || header.headings[*column].rank == Rank::Mapped
            };
            if found.iter().any(is_named) {
                found.retain(is_named);
            }
            found.sort_by_key(|&column| {
                !header.headings[column]
                    .text
                    .to_lowercase()
                    .contains("local")
            });
            found.dedup_by(|later, first| {
                [*later, *first]
                    .iter()
                    .all(|&it| header.headings[it].rank == Rank::Own && !header.headings[it].is_utc)
                    && header.headings[*later].text != header.headings[*first].text
            });
            header.only(found, what)
        };
        let has_time = |shape: Shape| matches!(shape, Shape::Stamp | Shape::Clock);
        let date = || {
            best("the date", &|role, shape| {
                role != Role::End && shape == Shape::Date
            })
            .map(|found| found.or(header.with(Role::Date).next()))
        };
        let month = best("the month", &|role, shape| {
            role != Role::End && shape == Shape::Month
        })?;
        let number = best("the quarter-hour's number", &|role, shape| {
            shape == Shape::Number && role != Role::End
        })?;
        let end_date = best("the end date", &|role, shape| {
            role == Role::End && shape == Shape::Date
        })?;
        let end_time = best("the end", &|role, shape| {
            role == Role::End && has_time(shape)
        })?;

        let has_clock =
            !those(&|role, shape| !matches!(role, Role::End | Role::Date) && has_time(shape))
                .is_empty();
        let start_time = best("the start", &|role, shape| {
            role != Role::End && has_time(shape) && (role != Role::Date || !has_clock)
        })?;
        let edge = |column: usize, date: Option<usize>| Edge {
            column,
            date: date.filter(|date| *date != column),
        };
        let needs_date =
            |column: usize| columns.contains(&(column, header.headings[column].role, Shape::Clock));
        let mut end = end_time
            .map(|column| edge(column, end_date))
            .or(end_date.map(|column| edge(column, None)));
        let numbers = |column: usize| {
            sample
                .iter()
                .filter_map(move |record| whole_number::<i32>(record.text(column)))
        };

        let start = match (start_time, number, end_time) {
            _ if subject == Subject::Invoices => Self::of_invoices(
                header,
                month.or(number),
                &those(&|role, shape| {
                    matches!(role, Role::Start | Role::Time) && shape != Shape::Other
                }),
            )?,
            (Some(column), ..) if needs_date(column) => Start::At(edge(column, date()?)),
            (Some(column), ..) => Start::At(edge(column, header.with(Role::Date).next())),
            (None, Some(number), _) => match (date()?, month, header.headings[number].role) {
                (Some(date), _, role)
                    if role == Role::Hour || plain(&header.headings[number].text) == "heure" =>
                {
                    let first = match (numbers(number).min(), numbers(number).max()) {
                        (Some(0), _) => 0,
                        (_, Some(24..)) => 1,
                        _ => {
                            return Err(Error::input(
                                "the hours may count from 0 or from 1, so 8 is 08:00 or 07:00",
                            )
                            .help("write them as times, such as 08:00")
                            .at(header.place(header.row, number)));
                        }
                    };
                    Start::HourOfDay {
                        number,
                        date,
                        first,
                    }
                }
                (Some(date), ..) if numbers(number).all(|number| number <= 100) => {
                    Start::InDay { number, date }
                }
                (Some(month), _, Role::Position) | (None, Some(month), _) => {
                    Start::InMonth { number, month }
                }
                (Some(date), ..) => Start::InDay { number, date },
                (None, None, _) => {
                    return Err(Error::input(
                        "a quarter-hour's number needs its date or its month",
                    )
                    .help("add a column `date` or `month`")
                    .at(header.place(header.row, number)));
                }
            },
            (None, None, Some(column)) if !header.is_grid() && !header.has(Role::Start) => {
                Start::Before(edge(
                    column,
                    if needs_date(column) {
                        end_date.or(date()?)
                    } else {
                        None
                    },
                ))
            }
            _ => match (date()?, month) {
                (Some(column), _) if end.is_some() => Start::At(edge(column, None)),
                (Some(column), _) => Start::Day(column),
                (None, Some(month)) => Start::Month {
                    month,
                    year: header.with(Role::Year).next(),
                },
                // No cell of the sample is a time, so the first row will say what is wrong.
                (None, None) => Start::At(edge(columns.first().map_or(0, |first| first.0), None)),
            },
        };
        if !matches!(start, Start::At(_)) {
            end = None;
        }
        let needs_duration = subject == Subject::Books
            && end.is_none()
            && !matches!(start, Start::Day(_) | Start::Month { .. });
        let duration = if needs_duration {
            header.with(Role::Duration).next()
        } else {
            None
        };
        let duration = duration.map(|column| DurationColumn::new(column, &header.headings[column]));
        let mut used = match start {
            Start::At(edge) | Start::Before(edge) => vec![Some(edge.column), edge.date],
            Start::InDay { number, date }
            | Start::HourOfDay { number, date, .. }
            | Start::InMonth {
                number,
                month: date,
            } => vec![Some(number), Some(date)],
            Start::Day(column) => vec![Some(column)],
            Start::Month { month, year } => vec![Some(month), year],
        };
        let zones: Vec<&Heading> = used
            .iter()
            .flatten()
            .map(|&column| &header.headings[column])
            .filter(|heading| heading.is_utc)
            .collect();
        // `UTC+1` in a header is no UTC, and may or may not follow summer time.
        let names_offset = zones.iter().any(|heading| {
            heading
                .text
                .contains(|c: char| c.is_ascii_digit() && c != '0')
        });
        let is_utc = !zones.is_empty();
        used.extend([
            end.map(|end| end.column),
            end.and_then(|end| end.date),
            duration.map(|it| it.column),
        ]);
        let columns = used.into_iter().flatten().collect();
        let when = Self {
            start,
            end,
            duration,
            is_utc,
            names_offset,
            step: None,
            columns,
        };
        when.check_durations(header, sample)?;
        Ok(when)
    }

    /// A row for each quarter-hour may repeat the duration of its whole activation.
    fn check_durations(&self, header: &Header, sample: &[&Record]) -> Result<()> {
        let Some(duration) = self.duration else {
            return Ok(());
        };
        let follows = |pair: &[&Record]| match (self.read(pair[0]), self.read(pair[1])) {
            (Ok(first), Ok(second)) => {
                let others = |record: &Record| {
                    let is_other = |column: &usize| header.headings[*column].role.is_key();
                    Vec::from_iter(
                        (0..header.headings.len())
                            .filter(is_other)
                            .map(|column| record.text(column).to_owned()),
                    )
                };
                second.time.clock - first.time.clock == Duration::minutes(15)
                    && duration
                        .quarters(pair[0])
                        .is_ok_and(|quarters| quarters > 1)
                    && pair[0].text(duration.column) == pair[1].text(duration.column)
                    && others(pair[0]) == others(pair[1])
            }
            _ => false,
        };
        let Some(pair) = sample.windows(2).find(|pair| follows(pair)) else {
            return Ok(());
        };
        Err(Error::input("these rows may each be one quarter-hour, or activations that overlap")
            .help("for quarter-hours, remove the durations; for activations, give each an end instead")
            .at(header.place(pair[1].number, duration.column)))
    }

    /// An invoice's own date never tells which month it is for.
    fn of_invoices(header: &Header, month: Option<usize>, periods: &[usize]) -> Result<Start> {
        match (month, header.only(periods.iter().copied(), "the period")?) {
            (Some(month), _) => Ok(Start::Month { month, year: header.with(Role::Year).next() }),
            (None, Some(column)) if header.has(Role::End) || header.headings[column].role == Role::Time => {
                Ok(Start::At(Edge { column, date: None }))
            }
            (None, Some(month)) => Ok(Start::Month { month, year: None }),
            (None, None) => Err(Error::input(
                "no column says which month an invoice is for; its date may be that of a later month",
            )
            .help("add a column `month`, or map yours under [invoices.columns] in flextoe.toml")
            .at(header.origin.row(header.row))),
        }
    }

    /// Whether a row is about a day or longer.
    pub(super) fn is_by_period(&self) -> bool {
        matches!(self.start, Start::Day(_) | Start::Month { .. })
    }

    pub(super) fn has_end(&self) -> bool {
        self.end.is_some() || self.duration.is_some()
    }

    pub(super) fn describe(&self, header: &Header) -> String {
        let (main, other) = (
            header.name(self.columns[0]),
            self.columns
                .get(1)
                .map(|&column| header.name(column))
                .unwrap_or_default(),
        );
        let start = match self.start {
            Start::At(Edge { date: Some(_), .. }) => format!("{main} on {other} is the start"),
            Start::At(_) => format!("{main} is the start"),
            Start::Before(_) => format!("{main} is the end"),
            Start::InDay { .. } => format!("{main} counts the quarter-hours of {other} from 1"),
            Start::InMonth { .. } => {
                format!("{main} counts the quarter-hours of the month of {other} from 1")
            }
            Start::HourOfDay { first, .. } => {
                format!("{main} counts the hours of {other} from {first}")
            }
            Start::Day(_) => format!("{main} is the day"),
            Start::Month { .. } => format!("{main} is the month"),
        };
        let end = self
            .end
            .map(|end| format!(", and {} the end", header.name(end.column)))
            .unwrap_or_default();
        format!(
            "{start}{end}; in {} unless a cell has an offset",
            if self.is_utc { "UTC" } else { "Brussels time" }
        )
    }

    /// A failure comes with the column that caused it.
    pub(super) fn read(&self, record: &Record) -> std::result::Result<Moment, (usize, Error)> {
        let moment = self.read_start(record)?;
        let Some(duration) = self.duration else {
            return Ok(moment);
        };
        let quarters = duration
            .quarters(record)
            .map_err(|error| (duration.column, error))?;
        let length = match moment.length {
            Length::Until { .. } => moment.length,
            Length::EndsHere(_) => Length::EndsHere(quarters),
            _ => Length::Quarters(quarters),
        };
        Ok(Moment { length, ..moment })
    }

    fn read_start(&self, record: &Record) -> std::result::Result<Moment, (usize, Error)> {
        let refuse = |column: usize, what: &str, help: &str| {
            let found = if record.text(column).is_empty() {
                "an empty cell".into()
            } else {
                quote(record.text(column))
            };
            (
                column,
                Error::input(format!("{found} is not {what}")).help(help),
            )
        };
        let day = |column: usize| {
            time::timestamp(record.text(column))
                .map(|time| time.clock.date())
                .ok_or_else(|| {
                    refuse(
                        column,
                        "a date",
                        "write it like 2025-10-26, or day first like 26/10/2025",
                    )
                })
        };
        let first_of = |day: NaiveDate| {
            QuarterHour::containing(if self.is_utc {
                NaiveDateTime::from(day).and_utc()
            } else {
                midnight(day)
            })
        };
        let nth = |column: usize, span: Range<QuarterHour>, first: i32, step: i32| {
            let count = (span.end.0 - span.start.0) / step;
            let number = whole_number::<i32>(record.text(column).trim_start_matches(['Q', 'K']))
                .filter(|number| (first..first + count).contains(number));
            let number = number.ok_or_else(|| {
                refuse(
                    column,
                    &format!("a number from {first} to {}", first + count - 1),
                    "the days of the clock changes have 92 and 100 quarter-hours",
                )
            })?;
            Ok(Moment {
                time: utc(span.start.plus((number - first) * step).start()),
                length: Length::Quarters(step),
            })
        };
        let whole_day = |day: NaiveDate| first_of(day)..first_of(day + Days::new(1));
        let zoned = |time: Timestamp, column: usize| match (time.offset, self.is_utc) {
            (None, true) if self.names_offset => Err((
                column,
                Error::input("the header names an offset")
                    .help("put the offset in the cells, or rename the column"),
            )),
            (None, true) => Ok(Timestamp {
                offset: FixedOffset::east_opt(0),
                ..time
            }),
            _ => Ok(time),
        };
        let at = |edge: Edge, text: &str| {
            let time = match (time::timestamp(text), edge.date) {
                (Some(time), _) => Some(time),
                (None, Some(date)) if !text.is_empty() => time::on_day(day(date)?, text),
                (None, _) => None,
            };
            let help = if time::minutes(text).is_some() {
                "a time of day needs a column `date` beside it"
            } else {
                "write it like 2025-10-26T02:15+01:00, or day first like 26/10/2025 14:15"
            };
            zoned(
                time.ok_or_else(|| refuse(edge.column, "a date and time", help))?,
                edge.column,
            )
        };
        match self.start {
            Start::At(edge) => {
                let text = record.text(edge.column);
                let (time, end) = match (time::split_range(text), self.end) {
                    (Some((start, end)), _) => (at(edge, start)?, Some((edge, end))),
                    (None, end) => (
                        at(edge, text)?,
                        end.map(|end| (end, record.text(end.column))),
                    ),
                };
                let length = match end {
                    Some((end, text))
                        if time::minutes(text).is_some()
                            && (end.date.is_none() || end.column == edge.column) =>
                    {
                        let end = time::on_day(time.clock.date(), text).unwrap_or(time);
                        Length::Until {
                            end: Timestamp {
                                offset: end.offset.or(time.offset),
                                ..end
                            },
                            rolls_over: true,
                        }
                    }
                    Some((end, text)) if !text.is_empty() => Length::Until {
                        end: at(end, text)?,
                        rolls_over: false,
                    },

                    _ => self.step.map_or(Length::NotGiven, Length::Quarters),
                };
                Ok(Moment { time, length })
            }
            Start::Before(edge) => {
                let mut time = at(edge, record.text(edge.column))?;
                // On the clock, March's last winter quarter-hour ends at 02:00, a time that is never shown.
                if time.instant() == MappedLocalTime::None
                    && chrono::Timelike::minute(&time.clock) == 0
                {
                    time.clock += Duration::hours(1);
                }
                Ok(Moment {
                    time,
                    length: Length::EndsHere(self.step.unwrap_or(1)),
                })
            }
            Start::InDay { number, date } => nth(number, whole_day(day(date)?), 1, 1),
            Start::HourOfDay {
                number,
                date,
                first,
            } => nth(number, whole_day(day(date)?), first, 4),
            Start::InMonth { number, month } => {
                let month = time::month(record.text(month))
                    .map_or_else(|| day(month).map(Month::of), Ok)?;
                nth(number, month.span(), 1, 1)
            }
            Start::Day(column) => {
                let time = zoned(
                    time::timestamp(record.text(column))
                        .map_or_else(|| day(column).map(midnight_of), Ok)?,
                    column,
                )?;
                Ok(Moment {
                    time,
                    length: self.step.map_or(
                        Length::Until {
                            end: Timestamp {
                                clock: time.clock + Duration::days(1),
                                ..time
                            },
                            rolls_over: false,
                        },
                        Length::Quarters,
                    ),
                })
            }
            Start::Month { month, year } => {
                let with_year = || {
                    Month::new(
                        time::year(record.text(year?))?,
                        time::month_number(record.text(month))?,
                    )
                };
                time::month(record.text(month))
                    .or_else(with_year)
                    .map(Moment::whole_month)
                    .ok_or_else(|| refuse(month, "a month", "write it like 2025-10"))
            }
        }
    }

    /// For prices, whose dates alone do not say how long they last.
    pub(super) fn take_days_as_starts(&mut self) {
        if let Start::Day(column) = self.start {
            self.start = Start::At(Edge { column, date: None });
        }
    }
}

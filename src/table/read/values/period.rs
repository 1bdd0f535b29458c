//! A row's period as it is written, and the quarter-hours that it comes down to.

use chrono::{DateTime, Duration, FixedOffset, MappedLocalTime, NaiveDateTime, Timelike, Utc};

use super::repeated_hour;
use crate::market::calendar::in_brussels;
use crate::market::timestamp::Timestamp;
use crate::market::{Month, QuarterHour};
use crate::support::error::{Error, Result};

/// How long a row lasts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Length {
    NotGiven,
    /// The row's time is the start of this many quarter-hours.
    Quarters(i32),
    /// The row's time is the end of this many quarter-hours.
    EndsHere(i32),
    /// The row gives its end.
    Until {
        end: Timestamp,
        /// If this is set, an end that is not after the start lies on the next day.
        rolls_over: bool,
    },
}

/// A row's period as it is written. In October's repeated hour, that can mean two periods.
#[derive(Debug, Clone, Copy)]
pub(crate) struct WrittenPeriod {
    pub(crate) time: Timestamp,
    pub(crate) length: Length,
}

/// A row's period on the UTC line.
#[derive(Debug, Clone, Copy)]
pub(crate) struct ResolvedPeriod {
    pub(crate) start: QuarterHour,
    /// How many quarter-hours the row lasts, if the table says so.
    pub(crate) quarters: Option<i32>,
}

impl WrittenPeriod {
    /// Returns the period of `quarters` quarter-hours from `start` on, which has only one meaning.
    pub(crate) fn starting_at(start: QuarterHour, quarters: i32) -> Self {
        Self {
            time: Timestamp {
                clock: start.start().naive_utc(),
                offset: FixedOffset::east_opt(0),
            },
            length: Length::Quarters(quarters),
        }
    }

    pub(crate) fn whole_month(month: Month) -> Self {
        Self::starting_at(month.first_quarter_hour(), month.quarter_hours() as i32)
    }

    /// Works out the quarter-hours, once the period's time is known to mean `instant`.
    pub(crate) fn resolve(&self, instant: DateTime<Utc>) -> Result<ResolvedPeriod> {
        let mut start = quarter_hour_starting_at(instant, self.time.clock)?;
        let quarters = match self.length {
            Length::NotGiven => None,
            Length::Quarters(quarters) => Some(quarters),
            Length::EndsHere(quarters) => {
                start = start.plus(-quarters);
                Some(quarters)
            }
            Length::Until { end, rolls_over } => {
                let mut end = round_up_last_minute(end);
                if rolls_over && self.ends_on_next_day(instant, end) {
                    end.clock += Duration::days(1);
                }
                Some(count_quarters(start, end)?)
            }
        };
        Ok(ResolvedPeriod { start, quarters })
    }

    /// An end that is not after the start on the clock lies on the next day. The exception is
    /// `02:45 - 02:00` in October, which ends when the repeated hour starts again.
    fn ends_on_next_day(&self, start: DateTime<Utc>, end: Timestamp) -> bool {
        let ends_later_in_repeated_hour = match end.instant() {
            MappedLocalTime::Ambiguous(_, winter) => {
                winter > start && self.time.instant().single().is_none()
            }
            _ => false,
        };
        end.clock <= self.time.clock && !ends_later_in_repeated_hour
    }
}

/// An end of 08:14 or 08:14:59 names the last minute of a quarter-hour, and so means 08:15.
fn round_up_last_minute(mut end: Timestamp) -> Timestamp {
    if end.clock.minute() % 15 == 14 {
        end.clock += Duration::seconds(60 - i64::from(end.clock.second()));
    }
    end
}

/// Counts the quarter-hours from `start` to `end`. There must be at least one.
fn count_quarters(start: QuarterHour, end: Timestamp) -> Result<i32> {
    let end_instant = instant_of_end(start.start(), end)?;
    let quarters = quarter_hour_starting_at(end_instant, end.clock)?.0 - start.0;
    if quarters < 1 {
        let problem = format!("it ends at {}, which is not after its start", end.clock);
        return Err(Error::input(problem).help("correct the start or the end"));
    }
    Ok(quarters)
}

/// Returns the instant that `end` means in a period that starts at `start`.
fn instant_of_end(start: DateTime<Utc>, end: Timestamp) -> Result<DateTime<Utc>> {
    // Around a clock change, `02:00 - 03:00` means one hour, whatever the clocks show by then.
    let length_on_clock = end.clock - in_brussels(start).naive_local();
    if end.offset.is_none() && (1..=60).contains(&length_on_clock.num_minutes()) {
        return Ok(start + length_on_clock);
    }

    match end.instant() {
        MappedLocalTime::Single(instant) => Ok(instant),
        MappedLocalTime::Ambiguous(summer, winter) if summer <= start => Ok(winter),
        MappedLocalTime::Ambiguous(..) => Err(repeated_hour::occurs_twice().at("its end")),
        MappedLocalTime::None => Ok(start + length_on_clock),
    }
}

/// `written` is the same time as the row gives it, for the error.
fn quarter_hour_starting_at(instant: DateTime<Utc>, written: NaiveDateTime) -> Result<QuarterHour> {
    QuarterHour::starting_at(instant).ok_or_else(|| {
        Error::input(format!("{written} is not on a quarter-hour"))
            .help("give times at :00, :15, :30 or :45")
    })
}

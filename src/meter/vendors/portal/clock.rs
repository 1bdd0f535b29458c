//! Places the rows in time. They have Brussels' clock time, in which an hour repeats in October.

use std::collections::HashMap;

use chrono::{DateTime, Duration, MappedLocalTime, NaiveDateTime, Utc};

use super::register::Register;
use super::row::Row;
use crate::market::calendar::from_brussels;
use crate::meter::reading::Reading;
use crate::support::error::{Error, Result};

const LONGEST_DAY: Duration = Duration::hours(25);
const LONGEST_MONTH: Duration = Duration::hours(31 * 24 + 1);

const IMPORT_UNCHANGED: &str = "import the file as it was downloaded";

/// Turns the rows of one file into readings. It must be given those rows in their order.
pub(super) struct Clock<'a> {
    repeated_starts: HashMap<RepeatedStart<'a>, Occurrences>,
}

/// A start within the repeated hour, for one register.
#[derive(PartialEq, Eq, Hash)]
struct RepeatedStart<'a> {
    register: &'a Register,
    start: NaiveDateTime,
}

impl<'a> RepeatedStart<'a> {
    fn of(row: &'a Row) -> Self {
        Self {
            register: &row.register,
            start: row.start,
        }
    }
}

/// How many rows have the same [`RepeatedStart`].
#[derive(Default)]
struct Occurrences {
    in_file: usize,
    /// This includes the row that is being placed.
    so_far: usize,
}

/// One of the two passes through the repeated hour.
enum Pass {
    SummerTime,
    WinterTime,
}

impl<'a> Clock<'a> {
    pub(super) fn new(rows: &'a [Row]) -> Self {
        let mut repeated_starts: HashMap<_, Occurrences> = HashMap::new();
        for row in rows {
            if matches!(from_brussels(row.start), MappedLocalTime::Ambiguous(..)) {
                let occurrences = repeated_starts.entry(RepeatedStart::of(row)).or_default();
                occurrences.in_file += 1;
            }
        }
        Self { repeated_starts }
    }

    /// Returns `None` if the row is in the repeated hour, and nothing tells in which pass.
    pub(super) fn reading(&mut self, row: &'a Row) -> Result<Option<Reading>> {
        let Some(start) = self.start(row)? else {
            return Ok(None);
        };

        Ok(Some(Reading {
            start,
            end: end_after(start, row)?,
            value: row.value,
            quality: row.quality,
            status: row.status.clone(),
        }))
    }

    fn start(&mut self, row: &'a Row) -> Result<Option<DateTime<Utc>>> {
        match from_brussels(row.start) {
            MappedLocalTime::Single(start) => Ok(Some(start)),
            MappedLocalTime::Ambiguous(summer, winter) => {
                let key = RepeatedStart::of(row);
                let occurrences = self.repeated_starts.entry(key).or_default();
                occurrences.so_far += 1;

                Ok(match which_pass(row, occurrences)? {
                    Some(Pass::SummerTime) => Some(summer),
                    Some(Pass::WinterTime) => Some(winter),
                    None => None,
                })
            }
            MappedLocalTime::None => {
                let message = format!("the clock skips {}", row.start);
                Err(Error::input(message).help(IMPORT_UNCHANGED))
            }
        }
    }
}

/// Tells the pass of a row that starts in the repeated hour. The portal lists summer time first.
fn which_pass(row: &Row, occurrences: &Occurrences) -> Result<Option<Pass>> {
    // An interval that seems to run backwards is the one during which the clock is set back.
    if row.end <= row.start {
        return Ok(Some(Pass::SummerTime));
    }

    let ends_after_the_hour = matches!(from_brussels(row.end), MappedLocalTime::Single(_));
    if ends_after_the_hour && occurrences.in_file == 1 {
        return Ok(Some(Pass::WinterTime));
    }

    // Otherwise only the order can tell, and only if the rows come in pairs.
    if !occurrences.in_file.is_multiple_of(2) {
        return Ok(None);
    }
    let is_second_of_pair = occurrences.so_far.is_multiple_of(2);
    if is_second_of_pair {
        return Ok(Some(Pass::WinterTime));
    }
    if ends_after_the_hour {
        let message = "October's repeated hour is not in the portal's order";
        return Err(Error::input(message).help(IMPORT_UNCHANGED));
    }
    Ok(Some(Pass::SummerTime))
}

fn end_after(start: DateTime<Utc>, row: &Row) -> Result<DateTime<Utc>> {
    let end = match from_brussels(row.end) {
        MappedLocalTime::Single(end) => Some(end),
        MappedLocalTime::Ambiguous(summer, _) if summer > start => Some(summer),
        MappedLocalTime::Ambiguous(_, winter) => Some(winter),
        // In March, an interval may end at 02:00, just when the clock jumps to 03:00.
        MappedLocalTime::None => from_brussels(row.end + Duration::hours(1)).single(),
    };

    // An interval that is too long shows that day and month have changed places.
    let longest = if row.register.is_peak() {
        LONGEST_MONTH
    } else {
        LONGEST_DAY
    };
    if let Some(end) = end
        && start < end
        && end - start <= longest
    {
        return Ok(end);
    }

    let message = format!("an interval cannot run from {} to {}", row.start, row.end);
    Err(Error::input(message).help("dates are day first; import the file as it was downloaded"))
}

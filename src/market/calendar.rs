//! Converting between instants and the clocks and days of Brussels.

use std::ops::Range;

use chrono::{
    DateTime, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, NaiveTime, Offset,
    SecondsFormat, TimeDelta, Utc,
};

/// The years in which a date is accepted.
pub(crate) const YEARS: Range<i32> = 2000..2100;

/// What to tell about a date outside [`YEARS`].
pub(crate) const YEARS_HELP: &str = "flextoe knows the years 2000 to 2099; write a date in those";

/// The number of seconds in a quarter-hour.
pub(crate) const QUARTER_SECONDS: i64 = 900;

const DAY_SECONDS: i64 = 86_400;

/// Each change of the clocks: its Unix time, and the seconds that Brussels is ahead of UTC from
/// then on. `build.rs` writes the list, whose first entry lies before any instant.
const CLOCK_CHANGES: &[(i64, i32)] = include!(concat!(env!("OUT_DIR"), "/brussels.rs"));

/// Returns the seconds that Brussels is ahead of UTC at a Unix time.
fn offset_at(seconds: i64) -> i32 {
    let changes_so_far = CLOCK_CHANGES.partition_point(|&(from, _)| from <= seconds);
    let (_, offset) = CLOCK_CHANGES[changes_so_far - 1];
    offset
}

/// Returns the instants at which Brussels clocks show this time.
///
/// There is none in the hour that March skips, and there are two in the one that October repeats.
pub(crate) fn from_brussels(clock: NaiveDateTime) -> MappedLocalTime<DateTime<Utc>> {
    // The offset that holds is either that of the day before or that of the day after.
    let seconds = clock.and_utc().timestamp();
    let earlier = instant_with_offset(clock, offset_at(seconds - DAY_SECONDS));
    let later = instant_with_offset(clock, offset_at(seconds + DAY_SECONDS));

    match (earlier, later) {
        (Some(earlier), Some(later)) if earlier != later => {
            MappedLocalTime::Ambiguous(earlier, later)
        }
        (Some(only), _) | (_, Some(only)) => MappedLocalTime::Single(only),
        (None, None) => MappedLocalTime::None,
    }
}

/// Reads a clock with an offset, provided that Brussels has this offset at the resulting instant.
fn instant_with_offset(clock: NaiveDateTime, offset: i32) -> Option<DateTime<Utc>> {
    let ahead = TimeDelta::seconds(offset.into());
    let instant = clock.and_utc().checked_sub_signed(ahead)?;
    (offset_at(instant.timestamp()) == offset).then_some(instant)
}

/// Returns an instant as Brussels clocks show it.
pub(crate) fn in_brussels(instant: DateTime<Utc>) -> DateTime<FixedOffset> {
    let offset = FixedOffset::east_opt(offset_at(instant.timestamp())).unwrap_or(Utc.fix());
    instant.with_timezone(&offset)
}

/// Writes an instant like `2025-09-30T22:00:00Z`.
pub(crate) fn utc_label(instant: DateTime<Utc>) -> String {
    instant.to_rfc3339_opts(SecondsFormat::Secs, true)
}

/// Writes an instant in Brussels time, like `2025-10-01T00:00:00+02:00`.
pub(crate) fn local_label(instant: DateTime<Utc>) -> String {
    in_brussels(instant).to_rfc3339_opts(SecondsFormat::Secs, false)
}

/// Returns the instant at which a Brussels day begins. Dutch days begin at the same instants.
pub(crate) fn midnight(day: NaiveDate) -> DateTime<Utc> {
    let clock = day.and_time(NaiveTime::MIN);
    from_brussels(clock).earliest().unwrap_or(clock.and_utc())
}

/// Returns the Brussels day that holds an instant.
pub(crate) fn day_of(instant: DateTime<Utc>) -> NaiveDate {
    in_brussels(instant).date_naive()
}

/// Returns the day that it is now in Brussels.
pub(crate) fn today() -> NaiveDate {
    day_of(Utc::now())
}

/// Returns the instant at a Unix time. A time that is out of range gives the start of 1970.
pub(crate) fn from_seconds(seconds: i64) -> DateTime<Utc> {
    DateTime::from_timestamp(seconds, 0).unwrap_or_default()
}

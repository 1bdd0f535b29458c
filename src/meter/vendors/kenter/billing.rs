//! The periods of Kenter's billing values.
//!
//! Such a value has only a stamp at its end, and may be for a month or for a year. Which of the two
//! shows only from the stamps around it, and those come with other replies. So the store keeps each
//! stamp as it came, and the analysis has the periods worked out when it reads the channel.

use std::ops::RangeInclusive;

use chrono::{DateTime, Duration, Utc};

use crate::market::Month;
use crate::market::calendar::day_of;
use crate::meter::reading::Reading;
use crate::meter::store::spans::Spans;

/// A stamp this near to the end of a month closes that month. Any other is a change within a month.
const NEAR: Duration = Duration::days(7);

/// Two values that end at most this many days apart follow one another directly.
const LONGEST_MONTH_DAYS: i64 = 38;

/// Two values that end this many days apart are a year apart.
const YEAR_DAYS: RangeInclusive<i64> = 350..=380;

/// Returns the start of the month that a stamp closes, or else lies in.
pub(super) fn month_start(stamp: DateTime<Utc>) -> DateTime<Utc> {
    let end = nearby_month_boundary(stamp).unwrap_or(stamp);
    last_month_before(end).instants().start
}

/// Gives each reading the start and end of its period.
///
/// The readings are in the order of their stamps. `seen` is the time for which replies have come.
pub(crate) fn set_periods(readings: &mut [Reading], seen: &Spans) {
    let ends = period_ends(readings);

    let mut previous_end = None;
    for (index, reading) in readings.iter_mut().enumerate() {
        let value = BillingValue {
            previous_end,
            end: ends[index],
            next_end: ends.get(index + 1).copied(),
        };
        reading.start = value.start(seen);
        reading.end = value.end;
        previous_end = Some(value.end);
    }
}

fn period_ends(readings: &[Reading]) -> Vec<DateTime<Utc>> {
    let mut ends = Vec::new();
    for (index, reading) in readings.iter().enumerate() {
        let next_stamp = readings.get(index + 1).map(|next| next.end);
        ends.push(period_end(reading.end, next_stamp));
    }
    ends
}

fn period_end(stamp: DateTime<Utc>, next_stamp: Option<DateTime<Utc>>) -> DateTime<Utc> {
    let Some(boundary) = nearby_month_boundary(stamp) else {
        return stamp;
    };

    // Of two stamps near one boundary, the later one closes the month.
    if next_stamp.and_then(nearby_month_boundary) == Some(boundary) {
        return stamp.min(boundary - Duration::seconds(1));
    }
    boundary
}

/// The end of one value's period, and those of its neighbours.
struct BillingValue {
    previous_end: Option<DateTime<Utc>>,
    end: DateTime<Utc>,
    next_end: Option<DateTime<Utc>>,
}

impl BillingValue {
    fn start(&self, seen: &Spans) -> DateTime<Utc> {
        if let Some(previous_end) = self.previous_end {
            let length = self.end - previous_end;
            if length.num_days() <= LONGEST_MONTH_DAYS || is_a_year(length) {
                return previous_end;
            }
        }

        let last_month = last_month_before(self.end);
        if self.is_yearly(last_month, seen) {
            last_month.plus(-11).instants().start
        } else {
            last_month.instants().start
        }
    }

    fn is_yearly(&self, last_month: Month, seen: &Spans) -> bool {
        if self.eleven_months_have_no_value(last_month.plus(-11), seen) {
            return true;
        }
        if self.previous_end.is_some() {
            return false;
        }

        // Nothing is known before the very first value, so it is taken to be like the next one.
        let next_is_a_year_later = self.next_end.is_some_and(|next| is_a_year(next - self.end));
        next_is_a_year_later || self.eleven_months_have_no_value(last_month.plus(1), seen)
    }

    /// Returns whether replies have come for all these months, and no neighbour ends in them.
    fn eleven_months_have_no_value(&self, first: Month, seen: &Spans) -> bool {
        let months = first.instants().start..first.plus(10).instants().end;
        let has_value = [self.previous_end, self.next_end]
            .into_iter()
            .flatten()
            .any(|end| months.start < end && end <= months.end);
        seen.covers(&months) && !has_value
    }
}

fn is_a_year(length: Duration) -> bool {
    YEAR_DAYS.contains(&length.num_days())
}

fn nearby_month_boundary(stamp: DateTime<Utc>) -> Option<DateTime<Utc>> {
    let month = Month::of(day_of(stamp)).instants();
    [month.start, month.end]
        .into_iter()
        .find(|boundary| (*boundary - stamp).abs() <= NEAR)
}

/// Returns the month of the last second before an instant.
fn last_month_before(end: DateTime<Utc>) -> Month {
    Month::of(day_of(end - Duration::seconds(1)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::calendar::midnight;
    use crate::meter::reading::Quality;

    fn at(day: &str) -> DateTime<Utc> {
        midnight(day.parse().unwrap())
    }

    fn stamped(day: &str) -> Reading {
        Reading {
            start: at(day),
            end: at(day),
            value: None,
            quality: Quality::Measured,
            status: String::new(),
        }
    }

    /// Returns each value's first day and the day after its last.
    fn periods(stamps: &[&str], seen: &Spans) -> Vec<String> {
        let mut readings: Vec<Reading> = stamps.iter().map(|day| stamped(day)).collect();
        set_periods(&mut readings, seen);
        readings
            .iter()
            .map(|reading| format!("{} {}", day_of(reading.start), day_of(reading.end)))
            .collect()
    }

    #[test]
    fn months_and_years() {
        let four_months = Spans::from(at("2024-12-01")..at("2025-04-01"));
        let over_a_year = Spans::from(at("2024-01-01")..at("2025-04-01"));

        assert_eq!(
            periods(&["2025-01-02", "2025-01-31", "2025-04-01"], &four_months),
            [
                "2024-12-01 2025-01-01",
                "2025-01-01 2025-02-01",
                "2025-03-01 2025-04-01"
            ]
        );
        assert_eq!(
            periods(&["2025-01-28", "2025-02-02"], &four_months),
            ["2025-01-01 2025-01-28", "2025-01-28 2025-02-01"]
        );
        assert_eq!(
            periods(&["2025-01-01"], &four_months),
            ["2024-12-01 2025-01-01"]
        );
        assert_eq!(
            periods(&["2025-01-01"], &over_a_year),
            ["2024-01-01 2025-01-01"]
        );
        assert_eq!(
            periods(&["2024-01-01", "2025-01-01"], &four_months),
            ["2023-01-01 2024-01-01", "2024-01-01 2025-01-01"]
        );
    }
}

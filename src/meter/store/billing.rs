//! The periods of Kenter's billing values, which have a stamp at their end and may be for a month or a year.
//!
//! That shows only from the stamps around them, which come with other replies. So the store keeps each stamp as
//! it came, and the periods are worked out when the channel is read.

use chrono::{DateTime, Duration, Utc};

use super::spans::Spans;
use crate::market::Month;
use crate::market::calendar::day_of;
use crate::meter::Reading;

/// A stamp this near to the end of a month closes that month. Any other is a change within a month.
const NEAR: Duration = Duration::days(7);

fn nearest_boundary(stamp: DateTime<Utc>) -> Option<DateTime<Utc>> {
    let month = Month::of(day_of(stamp)).instants();
    [month.start, month.end]
        .into_iter()
        .find(|boundary| (*boundary - stamp).abs() <= NEAR)
}

/// The start of the month that a stamp closes, or lies in.
pub(crate) fn month_start(stamp: DateTime<Utc>) -> DateTime<Utc> {
    last_month(nearest_boundary(stamp).unwrap_or(stamp))
        .instants()
        .start
}

fn last_month(end: DateTime<Utc>) -> Month {
    Month::of(day_of(end - Duration::seconds(1)))
}

/// Gives readings, in the order of their stamps, their periods. `seen` is the time for which replies have come.
pub(super) fn set_periods(readings: &mut [Reading], seen: &Spans) {
    let stamps: Vec<DateTime<Utc>> = readings.iter().map(|reading| reading.end).collect();
    // Of two stamps near one boundary, the later one closes the month.
    let end = |index: usize| {
        let boundary = nearest_boundary(*stamps.get(index)?);
        let is_closed_later = stamps
            .get(index + 1)
            .is_some_and(|&next| nearest_boundary(next) == boundary);
        Some(match boundary {
            Some(boundary) if is_closed_later => stamps[index].min(boundary - Duration::seconds(1)),
            boundary => boundary.unwrap_or(stamps[index]),
        })
    };
    let is_a_year = |length: Duration| (350..=380).contains(&length.num_days());
    for (index, reading) in readings.iter_mut().enumerate() {
        reading.end = end(index).unwrap_or(reading.end);
        let (previous, next) = (index.checked_sub(1).and_then(end), end(index + 1));
        let (month, since) = (
            last_month(reading.end),
            previous.map(|previous| reading.end - previous),
        );
        let is_silent = |first: Month| {
            let span = first.instants().start..first.plus(10).instants().end;
            seen.covers(&span)
                && ![previous, next]
                    .iter()
                    .flatten()
                    .any(|end| span.start < *end && *end <= span.end)
        };
        let next_is_yearly =
            next.is_some_and(|next| is_a_year(next - reading.end)) || is_silent(month.plus(1));
        let is_yearly = is_silent(month.plus(-11)) || (previous.is_none() && next_is_yearly);
        reading.start = match previous {
            Some(previous)
                if since.is_some_and(|since| since.num_days() <= 38 || is_a_year(since)) =>
            {
                previous
            }
            _ if is_yearly => month.plus(-11).instants().start,
            _ => month.instants().start,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::meter::Quality;

    /// Each value's first day and the day after its last, given the stamps and the days that were loaded.
    fn periods(stamps: &[&str], seen: [&str; 2]) -> Vec<String> {
        let at = |day: &str| crate::market::calendar::midnight(day.parse().unwrap());
        let reading = |day: &&str| Reading {
            start: at(day),
            end: at(day),
            value: None,
            quality: Quality::Measured,
            status: String::new(),
        };
        let mut readings: Vec<Reading> = stamps.iter().map(reading).collect();
        set_periods(&mut readings, &(at(seen[0])..at(seen[1])).into());
        readings
            .iter()
            .map(|it| format!("{} {}", day_of(it.start), day_of(it.end)))
            .collect()
    }

    #[test]
    fn months_and_years() {
        let (little, all) = (["2024-12-01", "2025-04-01"], ["2024-01-01", "2025-04-01"]);
        assert_eq!(
            periods(&["2025-01-02", "2025-01-31", "2025-04-01"], little),
            [
                "2024-12-01 2025-01-01",
                "2025-01-01 2025-02-01",
                "2025-03-01 2025-04-01"
            ]
        );
        assert_eq!(
            periods(&["2025-01-28", "2025-02-02"], little),
            ["2025-01-01 2025-01-28", "2025-01-28 2025-02-01"]
        );
        assert_eq!(periods(&["2025-01-01"], little), ["2024-12-01 2025-01-01"]);
        assert_eq!(periods(&["2025-01-01"], all), ["2024-01-01 2025-01-01"]);
        assert_eq!(
            periods(&["2024-01-01", "2025-01-01"], little),
            ["2023-01-01 2024-01-01", "2024-01-01 2025-01-01"]
        );
    }
}

//! Splits a cell that has both a start and an end.

use std::borrow::Cow;

use super::clock::has_meridiem;
use super::time;
use crate::market::identifier::whole_number;

/// What may stand between the two sides of a range, apart from a bare hyphen.
const SEPARATORS: [&str; 8] = [" - ", "–", "—", " tot ", " t/m ", " to ", " à ", " au "];

/// What may follow a bare hour: its unit, or the letter that tells October's two hours apart.
const AFTER_HOUR: [char; 7] = ['u', 'h', 'a', 'b', 'A', 'B', ' '];

/// The two sides of a range, each as the text of a time.
pub(crate) struct TimeRange<'a> {
    pub(crate) start: Cow<'a, str>,
    pub(crate) end: Cow<'a, str>,
}

impl<'a> TimeRange<'a> {
    /// Splits `08:00-08:15`, `08u00 - 08u15`, `08 - 09` or `2/10/2025 8:00 - 2/10/2025 8:15`.
    pub(crate) fn split(text: &'a str) -> Option<Self> {
        if let Some(hours) = Self::of_bare_hours(text) {
            return Some(hours);
        }

        let (start, end) = match split_at_separator(text) {
            Some(sides) => sides,
            None => split_at_hyphen(text)?,
        };
        let range = Self {
            start: start.trim().into(),
            end: end.trim().into(),
        };
        range.has_one_reading().then_some(range)
    }

    /// Splits a range of whole hours that are written as mere numbers, such as `08 - 09`.
    pub(crate) fn of_bare_hours(text: &str) -> Option<Self> {
        let (start, end) = split_at_separator(text).or_else(|| text.split_once('-'))?;
        Some(Self {
            start: bare_hour(start)?.into(),
            end: bare_hour(end)?.into(),
        })
    }

    fn has_one_reading(&self) -> bool {
        // `2 octobre 2025 à 08h00` is one time.
        let is_date_with_time =
            time::date(&self.start).is_some() && time::minutes(&self.end).is_some();
        // In `1:00 - 1:15 PM`, the start is not what it reads as by itself.
        let mixes_clocks = has_meridiem(&self.start) != has_meridiem(&self.end);

        is_time(&self.start) && is_time(&self.end) && !is_date_with_time && !mixes_clocks
    }
}

fn split_at_separator(text: &str) -> Option<(&str, &str)> {
    // Each separator has a space or a long dash, and searching for them all is slow.
    if text.is_ascii() && !text.contains(' ') {
        return None;
    }
    SEPARATORS
        .iter()
        .find_map(|separator| text.split_once(separator))
}

/// A bare hyphen may also be part of a date, or start an offset from UTC.
fn split_at_hyphen(text: &str) -> Option<(&str, &str)> {
    let (start, end) = text.rsplit_once('-')?;

    let only_start_has_seconds = start.matches(':').count() > 1 && end.matches(':').count() < 2;
    let is_offset = only_start_has_seconds || has_iso_mark(start);
    let starts_with_clock = start.contains([':', 'u', 'h', '.']) || has_meridiem(start);

    let is_range = !is_offset && starts_with_clock && time::minutes(end.trim()).is_some();
    is_range.then_some((start, end))
}

/// Whether a `T` joins a date to its time. That is ISO 8601, in which a hyphen is never a range.
fn has_iso_mark(text: &str) -> bool {
    text.as_bytes()
        .array_windows()
        .any(|[before, mark, after]| {
            before.is_ascii_digit() && mark.eq_ignore_ascii_case(&b'T') && after.is_ascii_digit()
        })
}

/// Rewrites `8` or `08u` as `8:00`.
fn bare_hour(text: &str) -> Option<String> {
    let digits = text.trim_start().trim_end_matches(AFTER_HOUR);
    let hour: u8 = whole_number(digits)?;
    (digits.len() <= 2 && hour <= 24).then(|| format!("{hour}:00"))
}

fn is_time(text: &str) -> bool {
    time::minutes(text).is_some() || time::timestamp(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_hour() {
        for text in [
            "08 - 09",
            "8-9",
            "8 - 9u",
            "8h à 9h",
            "08:00-09:00",
            "8AM-9AM",
            "8:00 AM to 9:00 AM",
        ] {
            let range = TimeRange::split(text).unwrap();
            let minutes = [time::minutes(&range.start), time::minutes(&range.end)];
            assert_eq!(minutes, [Some(480), Some(540)], "{text}");
        }
    }

    #[test]
    fn what_is_no_range() {
        for text in [
            "2025-10-02T02:00-04:00",
            "2025-10-02 02:00:00-04:00",
            "2 octobre 2025 à 08h00",
            "02/10/2025 - 08:00",
            "1:00 - 1:15 PM",
            "2025-10",
            "10-25",
        ] {
            assert!(TimeRange::split(text).is_none(), "{text}");
        }
    }
}

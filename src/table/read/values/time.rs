//! Parses dates, times and months as spreadsheets write them.

use std::borrow::Cow;

use chrono::{Datelike, Days, Duration, FixedOffset, NaiveDate, NaiveDateTime};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use crate::market::Month;
use crate::market::calendar::YEARS;
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::words::{self, normalize};

/// The names of zones that may follow a time, each with its hours east of UTC.
const ZONES: [(&str, i32); 4] = [("CEST", 2), ("CET", 1), ("UTC", 0), ("GMT", 0)];

/// What may stand between the two sides of a range, apart from a bare hyphen.
const RANGE_SEPARATORS: [&str; 8] = [" - ", "–", "—", " tot ", " t/m ", " to ", " à ", " au "];

const SECONDS_PER_DAY: i32 = 86_400;

/// Parses a year of two or four digits.
pub(crate) fn year(text: &str) -> Option<i32> {
    match text.len() {
        2 => Some(2000 + whole_number::<i32>(text)?),
        4 => whole_number(text),
        _ => None,
    }
}

/// Parses a month's number or its name.
pub(crate) fn month_number(text: &str) -> Option<u32> {
    whole_number(text).or_else(|| words::month_number(&normalize(text)))
}

/// Parses `2025-10`, or what Excel makes of that: `okt/25`, or the month's first or last day.
pub(crate) fn month(text: &str) -> Option<Month> {
    match date_parts(text)[..] {
        [digits] if digits.len() == 6 => digits.parse().ok(),
        [first, second] if whole_number::<u16>(first).is_some_and(|year| year > 999) => {
            Month::new(year(first)?, month_number(second)?)
        }
        // `10/25` is refused, because it may as well be a day.
        [first, second] if second.len() == 4 || whole_number::<u8>(first).is_none() => {
            Month::new(year(second)?, month_number(first)?)
        }
        _ => {
            let day = timestamp(text)?.clock.date();
            let month = Month::of(day);
            (day.day() == 1 || day == month.last_day()).then_some(month)
        }
    }
}

/// Parses a date as flextoe does in arguments and tables. The month is never taken to be first.
///
/// # Errors
/// The text is no date with the year or the day first.
///
/// # Example
/// ```
/// use flextoe::parse_date;
///
/// assert_eq!(parse_date("02/10/2025")?, parse_date("2025-10-02")?);
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn parse_date(text: &str) -> Result<NaiveDate> {
    date(text).ok_or_else(|| {
        Error::input(format!("{} is not a date", quote(text))).help("write it like 2025-10-26")
    })
}

/// Parses a date that has the year or the day first. The month is never taken to be first.
pub(crate) fn date(text: &str) -> Option<NaiveDate> {
    match date_parts(text)[..] {
        [year, month, day] if year.len() == 4 => date_from_parts(year, month, day),
        [day, month, year] => date_from_parts(year, month, day),
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            date_from_parts(&digits[..4], &digits[4..6], &digits[6..])
        }
        [weekday, _, _, _] | [weekday, _] if weekday.starts_with(char::is_alphabetic) => {
            let day = date(text.trim_start().strip_prefix(weekday)?)?;
            // A weekday that does not fit shows that the month was written first.
            words::is_weekday(&normalize(weekday), day.weekday()).then_some(day)
        }
        _ => None,
    }
}

fn date_parts(text: &str) -> Vec<&str> {
    text.split(|c: char| matches!(c, '-' | '/' | '.' | ',') || c.is_whitespace())
        .filter(|part| !part.is_empty())
        .collect()
}

fn date_from_parts(year_text: &str, month_text: &str, day_text: &str) -> Option<NaiveDate> {
    let year = year(year_text).filter(|year| YEARS.contains(year))?;
    NaiveDate::from_ymd_opt(year, month_number(month_text)?, whole_number(day_text)?)
}

/// Parses a date, with or without a time of day, an offset or the name of a zone. It also parses
/// Excel's count of days.
pub(crate) fn timestamp(text: &str) -> Option<Timestamp> {
    for (zone, hours) in ZONES {
        if let Some(rest) = text.trim_end_matches(')').strip_suffix(zone) {
            let written = timestamp_without_zone(rest.trim_end_matches(['(', ' ']))?;
            return Some(Timestamp {
                offset: written.offset.or(FixedOffset::east_opt(hours * 3600)),
                ..written
            });
        }
    }
    timestamp_without_zone(text)
}

fn timestamp_without_zone(text: &str) -> Option<Timestamp> {
    let Some((date_and_hour, _)) = text.split_once(':') else {
        return timestamp_without_colon(text);
    };

    let date_text = date_and_hour.trim_end_matches(|c: char| c.is_ascii_digit());
    let time_text = &text[date_text.len()..];
    Timestamp::on(date(date_text.trim_end_matches(['T', 't']))?, time_text)
}

/// Parses `2/10/2025`, `2/10/2025 08u15`, `202510020815` or `45932,25`.
fn timestamp_without_colon(text: &str) -> Option<Timestamp> {
    if let Some(day) = date(text) {
        return Timestamp::on(day, "0:00");
    }
    if let Some((date_text, time_text)) = text.rsplit_once(' ') {
        return Timestamp::on(date(date_text)?, &with_colon(time_text)?);
    }
    if text.len() == 12 && text.is_ascii() {
        let time_text = format!("{}:{}", &text[8..10], &text[10..]);
        return Timestamp::on(date(&text[..8])?, &time_text);
    }
    excel_serial(text)
}

/// Parses Excel's count of days, whose fraction is the time of day.
fn excel_serial(text: &str) -> Option<Timestamp> {
    let days = decimal(text)?;
    let epoch = NaiveDate::from_ymd_opt(1899, 12, 30)?;
    let day = epoch + Days::new(days.to_u16()?.into());

    let midnight = Timestamp::on(day, "0:00")?;
    Some(Timestamp {
        clock: midnight.clock + part_of_day(days.fract())?,
        ..midnight
    })
}

/// Parses a time of day that has no date, and puts it on `day`. The time may also be Excel's
/// fraction of a day.
pub(crate) fn on_day(day: NaiveDate, text: &str) -> Option<Timestamp> {
    if let Some(time) = with_colon(text) {
        return Timestamp::on(day, &time);
    }

    let fraction = decimal(text)?;
    if !(Decimal::ZERO..Decimal::ONE).contains(&fraction) {
        return None;
    }
    Some(Timestamp {
        clock: NaiveDateTime::from(day) + part_of_day(fraction)?,
        offset: None,
    })
}

/// Parses a time of day that has no date, as minutes from midnight.
pub(crate) fn minutes(text: &str) -> Option<i64> {
    let any_day = NaiveDate::from_ymd_opt(YEARS.start, 1, 1)?;
    let time = Timestamp::on(any_day, &with_colon(text)?)?;
    Some((time.clock - NaiveDateTime::from(any_day)).num_minutes())
}

/// Rewrites a time of day such as `8:15`, `08u15`, `8h` or `8.15` so that it has a colon.
fn with_colon(text: &str) -> Option<Cow<'_, str>> {
    if text.contains(':') {
        return Some(text.trim_end_matches(['u', 'h', ' ']).into());
    }

    if let Some((hour, minute)) = text.split_once(['u', 'h', 'U', 'H']) {
        let minute = if minute.is_empty() { "00" } else { minute };
        return Some(format!("{}:{}", hour.trim(), minute.trim()).into());
    }

    // With any other minutes, the text is more likely a decimal number.
    let (hour, minute) = text.split_once('.')?;
    let is_quarter_hour = ["00", "15", "30", "45"].contains(&minute);
    is_quarter_hour.then(|| format!("{}:{minute}", hour.trim()).into())
}

/// Parses a number that has either decimal mark, and no grouping.
fn decimal(text: &str) -> Option<Decimal> {
    Decimal::from_str_exact(&text.replace(',', ".")).ok()
}

/// Converts a fraction of a day to whole seconds.
fn part_of_day(fraction: Decimal) -> Option<Duration> {
    let seconds = (fraction * Decimal::from(SECONDS_PER_DAY)).round();
    Some(Duration::seconds(seconds.to_i64()?))
}

/// Splits a range into the texts of its start and its end. It knows `08:00-08:15`,
/// `08u00 - 08u15` and `2/10/2025 8:00 - 2/10/2025 8:15`.
pub(crate) fn split_range(text: &str) -> Option<(&str, &str)> {
    for separator in RANGE_SEPARATORS {
        if let Some((start, end)) = text.split_once(separator) {
            let is_range = is_time(start.trim()) && is_time(end.trim());
            return is_range.then(|| (start.trim(), end.trim()));
        }
    }

    // A bare hyphen may also be part of a date. After seconds, `-05:00` is an offset.
    let (start, end) = text.rsplit_once('-')?;
    let is_offset = start.matches(':').count() > 1 && end.matches(':').count() < 2;
    let is_range = !is_offset
        && minutes(end.trim()).is_some()
        && start.contains([':', 'u', 'h', '.'])
        && is_time(start.trim());
    is_range.then(|| (start.trim(), end.trim()))
}

fn is_time(text: &str) -> bool {
    minutes(text).is_some() || timestamp(text).is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_time() {
        for text in [
            "2025-10-02T06:00",
            "2025/10/02 06:00:00",
            "2/10/2025 6:00",
            "2/10/2025 06u00",
            "02.10.2025 06:00",
            "02-10-25  06:00",
            "2 okt 2025 6:00",
            "2025-10-02 04:00 UTC",
            "02/10/2025 06:00:00 (CEST)",
            "2025-10-02 05:00+01:00",
            "45932,25",
        ] {
            assert_eq!(
                timestamp(text).unwrap().instant().unwrap().to_rfc3339(),
                "2025-10-02T04:00:00+00:00",
                "{text}"
            );
        }
        for text in [
            "10/26/2025 6:00",
            "2/10/2025 6:00 PM",
            "6:00",
            "12",
            "2025-10",
            "########",
            "",
        ] {
            assert_eq!(timestamp(text), None, "{text}");
        }
    }

    #[test]
    fn spellings_of_one_month() {
        for text in [
            "2025-10",
            "202510",
            "10/2025",
            "okt/25",
            "oct.-25",
            "October 2025",
            "1/10/2025",
            "2025-10-31T00:00:00",
        ] {
            assert_eq!(month(text), Month::new(2025, 10), "{text}");
        }
        for text in ["15/10/2025", "10/25", "2025", "2025-13"] {
            assert_eq!(month(text), None, "{text}");
        }
    }
}

//! Parses dates, times and months as spreadsheets write them.

use chrono::{Datelike, Days, Duration, FixedOffset, NaiveDate, NaiveDateTime};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::clock::{with_colon, without_meridiem};
use crate::market::Month;
use crate::market::calendar::YEARS;
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::table::read::words::{self, normalize};

/// The names of zones that may follow a time, each with its hours east of UTC.
const ZONES: [(&str, i32); 4] = [("CEST", 2), ("CET", 1), ("UTC", 0), ("GMT", 0)];

/// What may stand between a date and its time, apart from a space or a `T`.
const WORDS_BEFORE_TIME: [&str; 3] = [" at", " om", " à"];

/// What may follow the number of a day, as in `2nd` or `1er`.
const ORDINAL_ENDINGS: [&str; 8] = ["st", "nd", "rd", "th", "ste", "de", "er", "e"];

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

/// Parses a date. A month comes before its day only after the year, or if it is a word.
pub(crate) fn date(text: &str) -> Option<NaiveDate> {
    match date_parts(text)[..] {
        [month, day, year] if month.starts_with(char::is_alphabetic) => {
            date_from_parts(year, month, day)
        }
        [year, month, day] if year.len() == 4 && whole_number::<u16>(year).is_some() => {
            date_from_parts(year, month, day)
        }
        [day, month, year] => date_from_parts(year, month, day),
        [joined] => date_without_separators(joined),
        [weekday, _, _, _] | [weekday, _] if weekday.starts_with(char::is_alphabetic) => {
            let day = date(text.trim_start().strip_prefix(weekday)?)?;
            // A weekday that does not fit shows that the month was written first.
            let weekday = normalize(weekday);
            (weekday == "le" || words::is_weekday(&weekday, day.weekday())).then_some(day)
        }
        _ => None,
    }
}

/// Parses `20251002` or `02OCT2025`.
fn date_without_separators(text: &str) -> Option<NaiveDate> {
    let Some(month_start) = text.find(char::is_alphabetic) else {
        if text.len() != 8 || !text.is_ascii() {
            return None;
        }
        return date_from_parts(&text[..4], &text[4..6], &text[6..]);
    };

    let (day, rest) = text.split_at(month_start);
    let (month, year) = rest.split_at(rest.find(|c: char| c.is_ascii_digit())?);
    date_from_parts(year, month, day)
}

fn date_parts(text: &str) -> Vec<&str> {
    text.split(|c: char| matches!(c, '-' | '/' | '.' | ',') || c.is_whitespace())
        .filter(|part| !part.is_empty())
        .collect()
}

fn date_from_parts(year_text: &str, month_text: &str, day_text: &str) -> Option<NaiveDate> {
    let year = year(year_text).filter(|year| YEARS.contains(year))?;
    NaiveDate::from_ymd_opt(year, month_number(month_text)?, day_number(day_text)?)
}

fn day_number(text: &str) -> Option<u32> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let ending = text[digits.len()..].to_lowercase();
    if !ending.is_empty() && !ORDINAL_ENDINGS.contains(&ending.as_str()) {
        return None;
    }
    whole_number(digits)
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
    let text = without_meridiem(text)?;
    let Some((date_and_hour, _)) = text.split_once(':') else {
        return timestamp_without_colon(&text);
    };

    let date_text = date_and_hour.trim_end_matches(|c: char| c.is_ascii_digit());
    let time_text = &text[date_text.len()..];
    let timestamp = Timestamp::on(date_before_time(date_text)?, time_text)?;

    // No zone is 8¼ hours west of UTC, so `T08:00-08:15` is a range that ISO 8601 does not allow.
    let seconds_west = timestamp
        .offset
        .map_or(0, |offset| offset.utc_minus_local());
    let is_real_offset = seconds_west <= 0 || seconds_west % 1800 == 0;
    is_real_offset.then_some(timestamp)
}

/// Parses a date that is followed by whatever joins it to a time of day.
fn date_before_time(text: &str) -> Option<NaiveDate> {
    let text = text.trim_end();
    let without_word = WORDS_BEFORE_TIME
        .iter()
        .find_map(|word| text.strip_suffix(word));
    date(without_word.unwrap_or(text.trim_end_matches(['T', 't'])))
}

/// Parses `2/10/2025`, `2/10/2025 08u15`, `202510020815` or `45932,25`.
fn timestamp_without_colon(text: &str) -> Option<Timestamp> {
    if let Some(day) = date(text) {
        return Timestamp::on(day, "0:00");
    }
    if let Some((date_text, time_text)) = text.rsplit_once(' ') {
        return Timestamp::on(date_before_time(date_text)?, &with_colon(time_text)?);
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

/// Parses a number that has either decimal mark, and no grouping.
fn decimal(text: &str) -> Option<Decimal> {
    Decimal::from_str_exact(&text.replace(',', ".")).ok()
}

/// Converts a fraction of a day to whole seconds.
fn part_of_day(fraction: Decimal) -> Option<Duration> {
    let seconds = (fraction * Decimal::from(SECONDS_PER_DAY)).round();
    Some(Duration::seconds(seconds.to_i64()?))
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
            "2/10/2025 6:00 AM",
            "2/10/2025 6\u{202f}a.m.",
            "1/10/2025 11:00:00 PM -05:00",
            "October 2, 2025 6:00",
            "Thursday, Oct 2nd 2025 at 6:00 am",
            "2nd October 2025 06:00",
            "oktober 2 2025 06u00",
            "2 oktober 2025 om 6:00",
            "le 2 octobre 2025 à 06h00",
            "02OCT2025 06:00",
            "2025-10-02T00:00-04:00",
        ] {
            assert_eq!(
                timestamp(text).unwrap().instant().unwrap().to_rfc3339(),
                "2025-10-02T04:00:00+00:00",
                "{text}"
            );
        }
        for text in [
            "10/26/2025 6:00",
            "2/10/2025 18:00 AM",
            "2/10/2025 0:15 PM",
            "Friday, October 2, 2025 6:00",
            "2025-10-02T08:00-08:15",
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

//! Times and months as spreadsheets write them.

use std::borrow::Cow;

use chrono::{Datelike, Days, FixedOffset, NaiveDate, NaiveDateTime};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::words::{self, plain};
use crate::market::Month;
use crate::market::calendar::YEARS;
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;

pub(super) fn month_number(text: &str) -> Option<u32> {
    whole_number(text).or_else(|| words::month_number(&plain(text)))
}

pub(super) fn year(text: &str) -> Option<i32> {
    match text.len() {
        2 => Some(2000 + whole_number::<i32>(text)?),
        4 => whole_number(text),
        _ => None,
    }
}

fn parts(text: &str) -> Vec<&str> {
    text.split(|c: char| matches!(c, '-' | '/' | '.' | ',') || c.is_whitespace())
        .filter(|p| !p.is_empty())
        .collect()
}

/// Year first or day first; never month first.
pub(crate) fn date(text: &str) -> Option<NaiveDate> {
    let (year_text, month, day) = match parts(text)[..] {
        [year, month, day] if year.len() == 4 => (year, month, day),
        [day, month, year] => (year, month, day),
        [digits] if digits.len() == 8 && digits.is_ascii() => {
            (&digits[..4], &digits[4..6], &digits[6..])
        }
        // A weekday that does not fit shows that the month was written first.
        [weekday, _, _, _] | [weekday, _] if weekday.starts_with(char::is_alphabetic) => {
            return date(text.trim_start().strip_prefix(weekday)?)
                .filter(|day| words::is_weekday(&plain(weekday), day.weekday()));
        }
        _ => return None,
    };
    NaiveDate::from_ymd_opt(
        year(year_text).filter(|year| YEARS.contains(year))?,
        month_number(month)?,
        whole_number(day)?,
    )
}

/// A date with or without a time of day, an offset or a zone name; or Excel's count of days.
pub(crate) fn timestamp(text: &str) -> Option<Timestamp> {
    for (zone, hours) in [("CEST", 2), ("CET", 1), ("UTC", 0), ("GMT", 0)] {
        if let Some(rest) = text.trim_end_matches(')').strip_suffix(zone) {
            let written = without_zone(rest.trim_end_matches(['(', ' ']))?;
            return Some(Timestamp {
                offset: written.offset.or(FixedOffset::east_opt(hours * 3600)),
                ..written
            });
        }
    }
    without_zone(text)
}

fn without_zone(text: &str) -> Option<Timestamp> {
    let Some((before, _)) = text.split_once(':') else {
        if let Some(day) = date(text) {
            return Timestamp::on(day, "0:00");
        }
        return match text.rsplit_once(' ') {
            Some((day, time)) => Timestamp::on(date(day)?, &clock(time)?),
            None if text.len() == 12 && text.is_ascii() => Timestamp::on(
                date(&text[..8])?,
                &format!("{}:{}", &text[8..10], &text[10..]),
            ),
            None => serial(text),
        };
    };
    let day = before.trim_end_matches(|c: char| c.is_ascii_digit());
    Timestamp::on(date(day.trim_end_matches(['T', 't']))?, &text[day.len()..])
}

/// A time of day such as `8:15`, `08u15`, `8h` or `8.15`, with a colon.
fn clock(text: &str) -> Option<Cow<'_, str>> {
    if text.contains(':') {
        return Some(text.trim_end_matches(['u', 'h', ' ']).into());
    }
    let (hour, minute) = text.split_once(['u', 'h', 'U', 'H']).or_else(|| {
        text.split_once('.')
            .filter(|(_, minute)| ["00", "15", "30", "45"].contains(minute))
    })?;
    let minute = if minute.is_empty() {
        "00"
    } else {
        minute.trim()
    };
    Some(format!("{}:{minute}", hour.trim()).into())
}

/// A bare time of day on `day`, also as Excel's fraction of a day.
pub(crate) fn on_day(day: NaiveDate, text: &str) -> Option<Timestamp> {
    if let Some(time) = clock(text) {
        return Timestamp::on(day, &time);
    }
    let fraction = Decimal::from_str_exact(&text.replace(',', "."))
        .ok()
        .filter(|fraction| (Decimal::ZERO..Decimal::ONE).contains(fraction))?;
    let seconds = (fraction * Decimal::from(86_400)).round().to_i64()?;
    Some(Timestamp {
        clock: NaiveDateTime::from(day) + chrono::Duration::seconds(seconds),
        offset: None,
    })
}

/// A bare time of day, in minutes from midnight.
pub(crate) fn minutes(text: &str) -> Option<i64> {
    let day = NaiveDate::from_ymd_opt(YEARS.start, 1, 1)?;
    Some((Timestamp::on(day, &clock(text)?)?.clock - NaiveDateTime::from(day)).num_minutes())
}

/// The two sides of `08:00-08:15`, `08u00 - 08u15` or `2/10/2025 8:00 - 2/10/2025 8:15`.
pub(crate) fn split_range(text: &str) -> Option<(&str, &str)> {
    let is_time = |side: &str| minutes(side).is_some() || timestamp(side).is_some();
    if let Some((start, end)) = [" - ", "–", "—", " tot ", " t/m ", " to ", " à ", " au "]
        .iter()
        .find_map(|word| text.split_once(word))
    {
        return (is_time(start.trim()) && is_time(end.trim())).then(|| (start.trim(), end.trim()));
    }
    // After seconds, `-05:00` is an offset.
    let (start, end) = text.rsplit_once('-')?;
    let is_offset = start.matches(':').count() > 1 && end.matches(':').count() < 2;
    (!is_offset
        && minutes(end.trim()).is_some()
        && start.contains([':', 'u', 'h', '.'])
        && is_time(start.trim()))
    .then(|| (start.trim(), end.trim()))
}

fn serial(text: &str) -> Option<Timestamp> {
    let days = Decimal::from_str_exact(&text.replace(',', ".")).ok()?;
    let whole = days.to_u16()?;
    let seconds = (days.fract() * Decimal::from(86_400)).round().to_i64()?;
    let midnight = Timestamp::on(
        NaiveDate::from_ymd_opt(1899, 12, 30)? + Days::new(whole.into()),
        "0:00",
    )?;
    Some(Timestamp {
        clock: midnight.clock + chrono::Duration::seconds(seconds),
        ..midnight
    })
}

/// `2025-10`, or what Excel makes of that: `okt/25`, or the month's first day.
pub(crate) fn month(text: &str) -> Option<Month> {
    match parts(text)[..] {
        [digits] if digits.len() == 6 => digits.parse().ok(),
        [first, month] if whole_number::<u16>(first).is_some_and(|year| year > 999) => {
            Month::new(year(first)?, month_number(month)?)
        }
        [month, last] if last.len() == 4 || whole_number::<u8>(month).is_none() => {
            Month::new(year(last)?, month_number(month)?)
        }
        _ => {
            let day = timestamp(text)?.clock.date();
            (day.day() == 1 || day == Month::of(day).last_day()).then(|| Month::of(day))
        }
    }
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

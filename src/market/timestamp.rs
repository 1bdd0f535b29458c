//! Reading times and durations as files write them, in ISO 8601.

use chrono::{
    DateTime, Datelike, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, TimeZone, Utc,
};
use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::calendar::{YEARS, from_brussels};
use super::identifier::whole_number;

/// A time as it was written, with or without an offset from UTC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Timestamp {
    pub(crate) clock: NaiveDateTime,
    pub(crate) offset: Option<FixedOffset>,
}

impl Timestamp {
    /// Reads an ISO 8601 date with a time of day.
    ///
    /// The seconds, their fraction, the offset and a zone name in brackets are optional.
    pub(crate) fn parse_iso(text: &str) -> Option<Self> {
        if let Some(unclosed) = text.strip_suffix(']')
            && let Some((time, zone_name)) = unclosed.split_once('[')
        {
            return Self::parse_in_named_zone(time, zone_name);
        }

        let (date, time) = text.split_once(['T', 't', ' '])?;
        Self::on(parse_date(date)?, time)
    }

    fn parse_in_named_zone(time: &str, zone_name: &str) -> Option<Self> {
        if zone_name.is_empty() || zone_name.contains(['[', ']']) || time.contains(']') {
            return None;
        }
        let timestamp = Self::parse_iso(time.trim_end())?;

        // The offset fixes the instant. Without one, only Brussels' own name leaves no doubt.
        let is_brussels = zone_name.eq_ignore_ascii_case("Europe/Brussels");
        (timestamp.offset.is_some() || is_brussels).then_some(timestamp)
    }

    /// Reads a time on `day`, such as `2:15`, `24:00` or `02:15:00.000+01:00`.
    pub(crate) fn on(day: NaiveDate, text: &str) -> Option<Self> {
        if !YEARS.contains(&day.year()) {
            return None;
        }

        let offset_start = text.find(['Z', 'z', '+', '-']).unwrap_or(text.len());
        let (time, offset) = text.split_at(offset_start);

        let clock = parse_clock(day, time.trim())?;
        let offset = match offset {
            "" => None,
            offset => Some(parse_offset(offset)?),
        };
        Some(Self { clock, offset })
    }

    /// Returns the instant that is meant.
    ///
    /// Without an offset it is Brussels time, which skips an hour in March and repeats one in
    /// October.
    pub(crate) fn instant(self) -> MappedLocalTime<DateTime<Utc>> {
        match self.offset {
            Some(offset) => offset
                .from_local_datetime(&self.clock)
                .map(|instant| instant.to_utc()),
            None => from_brussels(self.clock),
        }
    }
}

/// Reads a date that is written exactly like `2025-10-01`.
fn parse_date(text: &str) -> Option<NaiveDate> {
    let (year, rest) = text.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    if year.len() != 4 || month.len() != 2 || day.len() != 2 {
        return None;
    }
    NaiveDate::from_ymd_opt(
        whole_number(year)?,
        whole_number(month)?,
        whole_number(day)?,
    )
}

/// Reads a time of day without an offset. `24:00` is the start of the next day.
fn parse_clock(day: NaiveDate, text: &str) -> Option<NaiveDateTime> {
    let (time, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    let (hour, rest) = time.split_once(':')?;
    let (minute, second) = match rest.split_once(':') {
        Some(minute_and_second) => minute_and_second,
        None if fraction == "0" => (rest, "00"),
        None => return None,
    };
    if minute.len() != 2 || second.len() != 2 {
        return None;
    }

    let hour = whole_number(hour)?;
    let minute = whole_number(minute)?;
    let second = whole_number(second)?;
    let nanoseconds = parse_nanoseconds(fraction)?;

    if hour == 24 && minute == 0 && second == 0 && nanoseconds == 0 {
        return day.succ_opt()?.and_hms_opt(0, 0, 0);
    }
    day.and_hms_nano_opt(hour, minute, second, nanoseconds)
}

/// Reads the decimals of a second. Those after the ninth are dropped.
fn parse_nanoseconds(fraction: &str) -> Option<u32> {
    if fraction.is_empty() || !fraction.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }

    let mut nanoseconds = 0;
    for digit in fraction.bytes().chain([b'0'; 9]).take(9) {
        nanoseconds = nanoseconds * 10 + u32::from(digit - b'0');
    }
    Some(nanoseconds)
}

/// Reads an offset such as `Z`, `+02`, `+0200` or `+02:00`.
fn parse_offset(text: &str) -> Option<FixedOffset> {
    let (sign, digits) = match text.split_at_checked(1)? {
        ("Z" | "z", "") => return FixedOffset::east_opt(0),
        ("+", digits) => (1, digits),
        ("-", digits) => (-1, digits),
        _ => return None,
    };
    let (hours, minutes) = digits
        .split_once(':')
        .or_else(|| digits.split_at_checked(2))?;

    let hours: i32 = whole_number(hours)?;
    let minutes: i32 = match minutes {
        "" => 0,
        minutes => whole_number(minutes)?,
    };
    if hours > 14 || minutes >= 60 {
        return None;
    }
    FixedOffset::east_opt(sign * (hours * 60 + minutes) * 60)
}

/// A unit in an ISO 8601 duration.
struct DurationUnit {
    letter: char,
    /// Years and months have no fixed length, so a duration may only have zero of them.
    seconds: Option<u32>,
}

impl DurationUnit {
    const fn new(letter: char, seconds: Option<u32>) -> Self {
        Self { letter, seconds }
    }
}

/// The units that may come before the `T`, in their order.
const DATE_UNITS: &[DurationUnit] = &[
    DurationUnit::new('Y', None),
    DurationUnit::new('M', None),
    DurationUnit::new('W', Some(604_800)),
    DurationUnit::new('D', Some(86_400)),
];

/// The units that may come after the `T`, in their order.
const TIME_UNITS: &[DurationUnit] = &[
    DurationUnit::new('H', Some(3600)),
    DurationUnit::new('M', Some(60)),
    DurationUnit::new('S', Some(1)),
];

/// Reads an ISO 8601 duration of whole seconds, such as `PT15M` or `P0Y0M0DT0H15M0.000S`.
pub(crate) fn duration_seconds(text: &str) -> Option<u32> {
    let text = text.to_ascii_uppercase().replace(',', ".");
    let unsigned = text.strip_prefix('+').unwrap_or(&text);
    let parts = unsigned.strip_prefix('P')?;
    let (date, time) = parts.split_once('T').unwrap_or((parts, ""));

    let seconds = add_duration(Decimal::ZERO, date, DATE_UNITS)?;
    let seconds = add_duration(seconds, time, TIME_UNITS)?;
    if !seconds.is_integer() {
        return None;
    }
    seconds.to_u32()
}

/// Adds to `seconds` the half of a duration that is written in these units, such as `0H15M`.
fn add_duration(mut seconds: Decimal, text: &str, units: &[DurationUnit]) -> Option<Decimal> {
    let mut rest = text;
    for unit in units {
        let Some((number, after)) = rest.split_once(unit.letter) else {
            continue;
        };
        rest = after;

        if !number.chars().all(|c| c.is_ascii_digit() || c == '.') {
            return None;
        }
        let number = Decimal::from_str_exact(number).ok()?;
        if !number.is_zero() {
            let length = number.checked_mul(Decimal::from(unit.seconds?))?;
            seconds = seconds.checked_add(length)?;
        }
    }
    rest.is_empty().then_some(seconds)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_of_a_quarter_hour() {
        for text in [
            "PT15M",
            "pt900s",
            "PT0.25H",
            "PT0,25H",
            "P0Y0M0DT0H15M0.000S",
            "PT14M60S",
            "P0DT015M",
        ] {
            assert_eq!(duration_seconds(text), Some(900), "{text}");
        }
        for text in [
            "P15M",
            "P1MT15M",
            "-PT15M",
            "PT15",
            "PT15M0.5S",
            "PT15M15M",
            "PT-15M",
            "PTM",
            "15",
        ] {
            assert_eq!(duration_seconds(text), None, "{text}");
        }
    }

    #[test]
    fn spellings_of_one_instant() {
        for text in [
            "2025-10-01T00:00:00.000+02:00",
            "2025-10-01T00:00+02:00",
            "2025-10-01t00:00:00,0000000000+0200",
            "2025-10-01 00:00:00 +02",
            "2025-09-30T24:00:00+02:00",
            "2025-09-30T22:00z",
            "2025-10-01T00:00+02:00[Europe/Brussels]",
            "2025-09-30T22:00Z[UTC]",
            "2025-10-01T00:00:00",
        ] {
            let instant = Timestamp::parse_iso(text).unwrap().instant().unwrap();
            assert_eq!(instant.to_rfc3339(), "2025-09-30T22:00:00+00:00", "{text}");
        }
    }

    #[test]
    fn what_is_no_time() {
        for text in [
            "2025-10-01",
            "2025-02-30T00:00Z",
            "1999-12-31T00:00Z",
            "2100-01-01T00:00Z",
            "2025-10-01T24:15Z",
            "2025-10-01T00:00:60Z",
            "2025-10-01T00:00+25:00",
            "2025-10-01T00:00Zz",
            "2025-10-01T00:00[Europe/London]",
            "2025-10-01T00:00:00.",
        ] {
            assert_eq!(Timestamp::parse_iso(text), None, "{text}");
        }
    }
}

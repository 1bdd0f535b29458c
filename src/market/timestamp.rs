//! Times as files write them, with or without an offset.

use chrono::{
    DateTime, Datelike, FixedOffset, MappedLocalTime, NaiveDate, NaiveDateTime, TimeZone, Utc,
};

use rust_decimal::Decimal;
use rust_decimal::prelude::ToPrimitive;

use super::calendar::{YEARS, from_brussels};
use super::identifier::whole_number;

/// A time as written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Timestamp {
    pub(crate) clock: NaiveDateTime,
    pub(crate) offset: Option<FixedOffset>,
}

impl Timestamp {
    /// ISO 8601 with a time of day; seconds, fractions, the offset and a zone name after it are optional.
    pub(crate) fn parse_iso(text: &str) -> Option<Self> {
        if let Some((time, zone)) = text.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            // The offset fixes the instant. Without one, only Brussels' own name leaves no doubt.
            let is_name = !zone.is_empty() && !time.contains(']') && !zone.contains(['[', ']']);
            let stamp = is_name.then(|| Self::parse_iso(time.trim_end()))??;
            return (stamp.offset.is_some() || zone.eq_ignore_ascii_case("Europe/Brussels"))
                .then_some(stamp);
        }
        let (date, time) = text.split_once(['T', 't', ' '])?;
        let mut parts = date.split('-');
        let mut part = |length: usize| {
            parts
                .next()
                .filter(|p| p.len() == length)
                .and_then(whole_number::<u32>)
        };
        let day = NaiveDate::from_ymd_opt(part(4)? as i32, part(2)?, part(2)?)?;
        if parts.next().is_some() {
            None
        } else {
            Self::on(day, time)
        }
    }

    /// A time of day such as `2:15`, `24:00` or `02:15:00.000+01:00` on `day`.
    pub(crate) fn on(day: NaiveDate, time: &str) -> Option<Self> {
        let (time, zone) = time.split_at(time.find(['Z', 'z', '+', '-']).unwrap_or(time.len()));
        let (time, fraction) = time
            .trim()
            .split_once(['.', ','])
            .unwrap_or((time.trim(), "0"));
        let parts: Vec<&str> = time.split(':').collect();
        let (hour, minute, second) = match parts[..] {
            [hour, minute] if fraction == "0" => (hour, minute, "00"),
            [hour, minute, second] => (hour, minute, second),
            _ => return None,
        };
        if minute.len() != 2
            || second.len() != 2
            || fraction.is_empty()
            || !fraction.bytes().all(|b| b.is_ascii_digit())
        {
            return None;
        }
        let nanos = fraction
            .bytes()
            .chain([b'0'; 9])
            .take(9)
            .fold(0, |nanos, digit| nanos * 10 + u32::from(digit - b'0'));
        let clock = match (
            whole_number(hour)?,
            whole_number(minute)?,
            whole_number(second)?,
            nanos,
        ) {
            (24, 0, 0, 0) => day.succ_opt()?.and_hms_opt(0, 0, 0)?,
            (hour, minute, second, nanos) => day.and_hms_nano_opt(hour, minute, second, nanos)?,
        };
        let offset = if zone.is_empty() {
            None
        } else {
            Some(parse_offset(zone)?)
        };
        YEARS
            .contains(&day.year())
            .then_some(Self { clock, offset })
    }

    /// The instant meant. Without an offset it is Brussels time, which skips or repeats an hour twice a year.
    pub(crate) fn instant(self) -> MappedLocalTime<DateTime<Utc>> {
        match self.offset {
            Some(offset) => offset
                .from_local_datetime(&self.clock)
                .map(|instant| instant.to_utc()),
            None => from_brussels(self.clock),
        }
    }
}

/// An ISO 8601 duration of whole seconds, such as `PT15M` or `P0Y0M0DT0H15M0.000S`. Months have no length.
pub(crate) fn duration_seconds(text: &str) -> Option<u32> {
    let text = text.to_ascii_uppercase().replace(',', ".");
    let rest = text.strip_prefix('+').unwrap_or(&text).strip_prefix('P')?;
    let (date, time) = rest.split_once('T').unwrap_or((rest, ""));
    let date_units = [
        ('Y', None),
        ('M', None),
        ('W', Some(604_800)),
        ('D', Some(86_400)),
    ];
    let time_units = [('H', Some(3600)), ('M', Some(60)), ('S', Some(1))];
    let mut seconds = Decimal::ZERO;
    for (mut rest, units) in [(date, &date_units[..]), (time, &time_units[..])] {
        for &(letter, length) in units {
            let Some((number, after)) = rest.split_once(letter) else {
                continue;
            };
            if !number
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'.')
            {
                return None;
            }
            let number = Decimal::from_str_exact(number).ok()?;
            if !number.is_zero() {
                seconds = seconds.checked_add(number.checked_mul(Decimal::from(length?))?)?;
            }
            rest = after;
        }
        if !rest.is_empty() {
            return None;
        }
    }
    seconds.is_integer().then(|| seconds.to_u32())?
}

fn parse_offset(zone: &str) -> Option<FixedOffset> {
    let (sign, digits) = match zone.split_at_checked(1)? {
        ("Z" | "z", "") => return FixedOffset::east_opt(0),
        ("+", digits) => (1, digits),
        ("-", digits) => (-1, digits),
        _ => return None,
    };
    let (hours, minutes) = digits
        .split_once(':')
        .or_else(|| digits.split_at_checked(2))?;
    let hours: u8 = whole_number(hours)?;
    let minutes: u8 = if minutes.is_empty() {
        0
    } else {
        whole_number(minutes)?
    };
    (hours <= 14 && minutes < 60)
        .then(|| FixedOffset::east_opt(sign * (i32::from(hours) * 60 + i32::from(minutes)) * 60))?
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
        ]
        .into_iter()
        .chain([
            "2025-10-01T00:00:60Z",
            "2025-10-01T00:00+25:00",
            "2025-10-01T00:00Zz",
            "2025-10-01T00:00[Europe/London]",
            "2025-10-01T00:00:00.",
        ]) {
            assert_eq!(Timestamp::parse_iso(text), None, "{text}");
        }
    }
}

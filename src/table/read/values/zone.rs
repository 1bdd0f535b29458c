//! What a text says about times: their zone, and whether they are the ends of their intervals.

use std::fmt;
use std::ops::Range;

use chrono::{FixedOffset, NaiveDate};

use super::label::{Label, Token};
use crate::market::identifier::whole_number;
use crate::market::timestamp::Timestamp;
use crate::table::read::words::{self, List};

/// The zone that a heading or a title gives to times without an offset.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Zone {
    Brussels,
    Utc,
    /// Another zone, as it is written. That includes `UTC+1`, which may or may not follow summer
    /// time.
    Unreadable(String),
}

impl Zone {
    pub(crate) fn named_in(label: &Label) -> Option<Self> {
        if let Some(other) = other_zone(label) {
            return Some(Self::Unreadable(label.written(other)));
        }

        let is_local = !label.is_title && label.has(List::Local);
        let is_brussels = is_local || find_zone(label, List::BrusselsTime).is_some();
        let Some(utc) = find_zone(label, List::Utc) else {
            return is_brussels.then_some(Self::Brussels);
        };

        if label.tokens.get(utc.end).is_some_and(is_offset) {
            let follows_summer_time = label.has(List::Local) || label.has(List::SummerTime);
            if follows_summer_time {
                return Some(Self::Brussels);
            }
            return Some(Self::Unreadable(label.written(utc.start..utc.end + 1)));
        }

        if is_brussels {
            return Some(Self::Unreadable("both UTC and local time".into()));
        }
        Some(Self::Utc)
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Brussels => "Brussels time",
            Self::Utc => "UTC",
            Self::Unreadable(written) => written,
        })
    }
}

/// Finds a zone in this list. In `Exported at 10:15 UTC`, the zone is only that of the export.
fn find_zone(label: &Label, list: List) -> Option<Range<usize>> {
    let may_have_stamp = label.is_title && label.has(List::Recorded);
    label.find(list).find(|zone| {
        let follows_clock = label.token_before(zone.start).is_some_and(|previous| {
            let is_meridiem = matches!(previous.word.as_str(), "am" | "pm");
            is_meridiem || (previous.is_number() && previous.gap == ":")
        });
        !(may_have_stamp && follows_clock)
    })
}

fn other_zone(label: &Label) -> Option<Range<usize>> {
    for region in label.find(List::ZoneRegion) {
        let has_city = label
            .tokens
            .get(region.end)
            .is_some_and(|city| city.gap == "/" && !city.is_in(List::ZoneRegion));
        let is_brussels = label
            .find(List::BrusselsTime)
            .any(|zone| zone.start == region.start);
        if has_city && !is_brussels {
            return Some(region.start..region.end + 1);
        }
    }

    // "Est" and "West" are ordinary words too.
    let is_about_times = label.has(List::TimeOfDay) || label.has(List::ZoneHeading);
    let ambiguous = find_zone(label, List::OtherZoneInHeading).filter(|zone| {
        let written = label.written(zone.clone());
        !label.is_title || (is_about_times && written == written.to_uppercase())
    });
    find_zone(label, List::OtherZone).or(ambiguous)
}

/// Recognises the `+1` of `UTC+1`, and the `+0100` of `GMT +0100`.
fn is_offset(token: &Token) -> bool {
    let has_sign = token.gap.trim() == "+" || matches!(token.gap.as_str(), "-" | " -" | "−");
    let hours = token.word.get(..2).unwrap_or(&token.word);
    has_sign && whole_number::<u8>(hours).is_some_and(|hours| (1..=14).contains(&hours))
}

/// The zone that a cell gives to the time of its row.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CellZone {
    Brussels,
    /// `CET` or `CEST`. Many programs write `CET` all year, so it is no fixed offset.
    BrusselsSeason(FixedOffset),
    Fixed(FixedOffset),
}

impl CellZone {
    /// Reads `UTC`, `CEST`, `Europe/Brussels`, `UTC+2` or `+02:00`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let name = words::normalize(text);
        if words::is_in(List::SummerTime, &name) {
            return FixedOffset::east_opt(7200).map(Self::BrusselsSeason);
        }
        if name == "cet" {
            return FixedOffset::east_opt(3600).map(Self::BrusselsSeason);
        }
        if let Some(offset) = parse_offset(text) {
            return Some(Self::Fixed(offset));
        }

        match Zone::named_in(&Label::new(text))? {
            Zone::Brussels => Some(Self::Brussels),
            Zone::Utc => FixedOffset::east_opt(0).map(Self::Fixed),
            Zone::Unreadable(_) => None,
        }
    }
}

/// Parses `Z`, `+02:00` or `UTC+2`.
fn parse_offset(text: &str) -> Option<FixedOffset> {
    let offset = text.trim_start_matches("UTC").trim_start_matches("GMT");
    let mut offset = offset.replace(' ', "");
    if !offset.starts_with(['+', '-', 'Z']) {
        return None;
    }

    let has_one_digit = offset.len() == 2;
    if has_one_digit {
        offset.insert(1, '0');
    }
    let any_day = NaiveDate::from_ymd_opt(2000, 1, 1)?;
    Timestamp::on(any_day, &format!("0:00{offset}"))?.offset
}

/// Returns the words by which a text says that times are the ends of their intervals.
pub(crate) fn words_for_ends(label: &Label) -> Option<String> {
    // "End of period" is also the name of a report, unless the text is about times.
    let is_about_times = !label.is_title || label.has(List::TimeOfDay);
    let vague = label.find(List::EndOfPeriod).filter(|_| is_about_times);

    let mut phrases = label.find(List::EndOfInterval).chain(vague);
    let phrase = phrases.find(|phrase| {
        // "Period ending 31 October" gives one date.
        let next = label.tokens.get(phrase.end);
        let is_date = |next: &Token| next.is_number() || words::month_number(&next.word).is_some();
        !next.is_some_and(is_date)
    })?;
    Some(label.written(phrase))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_zone_of_a_title() {
        let unreadable = |name: &str| Some(Zone::Unreadable(name.into()));
        for (text, expected) in [
            ("Flex NV, Brussels - all times in UTC", Some(Zone::Utc)),
            ("Export (UTC) - 2025", Some(Zone::Utc)),
            ("Tijden in UTC+0", Some(Zone::Utc)),
            ("Heure belge", Some(Zone::Brussels)),
            ("CET/CEST (UTC+1/UTC+2)", Some(Zone::Brussels)),
            ("Zone: Europe/Paris", Some(Zone::Brussels)),
            ("Zone: Europe/London", unreadable("Europe/London")),
            ("Times in GMT+1", unreadable("GMT+1")),
            ("Times in EST", unreadable("EST")),
            ("L'heure est indicative", None),
            ("Exported on 2025-11-03 at 10:15 UTC", None),
            ("Ce rapport est provisoire", None),
        ] {
            assert_eq!(Zone::named_in(&Label::title(text)), expected, "{text}");
        }
    }
}

//! Rewrites the many spellings of a time of day into one: hours of 24, a colon, and minutes.

use std::borrow::Cow;

use crate::market::identifier::whole_number;

/// The marks of the 12-hour clock, each with the hour at which its half of the day starts.
const MERIDIEMS: [(&str, u32); 4] = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)];

/// Rewrites a time of day such as `8:15`, `08u15`, `8h`, `8.15` or `8 PM` so that it has a colon.
pub(super) fn with_colon(text: &str) -> Option<Cow<'_, str>> {
    if has_meridiem(text) {
        return without_meridiem(text);
    }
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

/// Whether a text has a time on the 12-hour clock.
pub(super) fn has_meridiem(text: &str) -> bool {
    Meridiem::find(text).is_some()
}

/// Rewrites `8:15 PM` as `20:15`, wherever it stands in the text.
///
/// Returns `None` if the hour does not lie in that half of the day, as in `18:00 AM`.
pub(super) fn without_meridiem(text: &str) -> Option<Cow<'_, str>> {
    let Some(meridiem) = Meridiem::find(text) else {
        return Some(text.into());
    };

    let is_part_of_clock = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.');
    let date = meridiem.before.trim_end_matches(is_part_of_clock);
    let clock = &meridiem.before[date.len()..];
    let (hour, rest) = clock.split_once([':', '.']).unwrap_or((clock, "00"));

    let written_hour: u32 = whole_number(hour)?;
    let hour = meridiem.first_hour + written_hour % 12;
    if !(1..=12).contains(&written_hour) && written_hour != hour {
        return None;
    }
    Some(format!("{date}{hour}:{rest}{}", meridiem.after).into())
}

/// An `AM` or a `PM` after a number, with the text around it.
struct Meridiem<'a> {
    before: &'a str,
    first_hour: u32,
    after: &'a str,
}

impl<'a> Meridiem<'a> {
    fn find(text: &'a str) -> Option<Self> {
        // Most times have no letter at all.
        if !text.contains(['m', 'M']) {
            return None;
        }

        let lower_case = text.to_ascii_lowercase();
        for (mark, first_hour) in MERIDIEMS {
            let Some(position) = lower_case.rfind(mark) else {
                continue;
            };
            let before = text[..position].trim_end();
            let after = &text[position + mark.len()..];

            let follows_number = before.ends_with(|c: char| c.is_ascii_digit());
            if follows_number && !after.starts_with(char::is_alphabetic) {
                return Some(Self {
                    before,
                    first_hour,
                    after,
                });
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn noon_and_midnight_on_the_12_hour_clock() {
        for (written, meant) in [
            ("12:00 AM", "0:00"),
            ("12:15 am", "0:15"),
            ("11:45 AM", "11:45"),
            ("12 PM", "12:00"),
            ("1.15pm", "13:15"),
            ("11:45:00 P.M.", "23:45:00"),
        ] {
            assert_eq!(with_colon(written).unwrap(), meant, "{written}");
        }
    }
}

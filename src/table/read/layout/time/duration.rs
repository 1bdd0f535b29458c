//! A column that says how long each row lasts.

use rust_decimal::Decimal;

use crate::market::fixed_point::exact_units;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::header::column_heading::Heading;
use crate::table::read::values::time;
use crate::table::read::words;

/// Durations are worked out in hundredths of a minute, so that `0,25` hours is exact.
const HUNDREDTHS_PER_QUARTER: i128 = 1500;

/// A column of durations, such as `45`, `0:45` or `0,75 h`.
#[derive(Debug, Clone, Copy)]
pub(super) struct DurationColumn {
    pub(super) column: usize,
    /// The minutes in one of the column's units, if its heading tells.
    minutes_per_unit: Option<i128>,
}

impl DurationColumn {
    pub(super) fn new(column: usize, heading: &Heading) -> Self {
        let mut minutes_per_unit = minutes_in_named_unit(&heading.text);
        // A bare "Duration" is in minutes. In no other unit would a multiple of 15 be a length that
        // an activation could have.
        if minutes_per_unit.is_none() && heading.is_fully_understood() {
            minutes_per_unit = Some(1);
        }

        Self {
            column,
            minutes_per_unit,
        }
    }

    /// Returns how many quarter-hours a row lasts.
    pub(super) fn quarters(&self, record: &Record) -> Result<i32> {
        let text = record.text(self.column);
        self.parse_quarters(text).ok_or_else(|| {
            let problem = format!("{} is not a duration of whole quarter-hours", quote(text));
            Error::input(problem)
                .help("write it like 45 or 0:45, and name the unit in the header: (min) or (h)")
        })
    }

    fn parse_quarters(&self, text: &str) -> Option<i32> {
        let hundredths = self.parse_hundredths_of_minutes(text)?;
        if hundredths <= 0 || hundredths % HUNDREDTHS_PER_QUARTER != 0 {
            return None;
        }

        let quarters = u16::try_from(hundredths / HUNDREDTHS_PER_QUARTER).ok()?;
        Some(quarters.into())
    }

    fn parse_hundredths_of_minutes(&self, text: &str) -> Option<i128> {
        let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
        let Ok(number) = digits.replace(',', ".").parse::<Decimal>() else {
            return Some(i128::from(time::minutes(text)?) * 100);
        };

        // A unit in the cell overrules that of the heading.
        let minutes_per_unit = match &text[digits.len()..] {
            "" => self.minutes_per_unit?,
            unit => minutes_in_named_unit(unit)?,
        };
        exact_units(number, 2)?.checked_mul(minutes_per_unit)
    }
}

/// Returns the minutes in the first unit of time that a text names.
fn minutes_in_named_unit(text: &str) -> Option<i128> {
    let words = words::split_with_signs(text);
    words.iter().find_map(|word| match word.as_str() {
        "min" | "mins" | "minutes" | "minuten" => Some(1),
        "h" | "u" | "hours" | "uur" | "uren" | "heures" => Some(60),
        "quarters" | "kwartieren" | "quarts" => Some(15),
        _ => None,
    })
}

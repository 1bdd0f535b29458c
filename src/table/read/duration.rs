//! A column that says how long a row lasts.

use rust_decimal::Decimal;

use super::heading::{Heading, Rank, header_words};
use super::record::Record;
use super::time;
use crate::market::quantity::exact_units;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

#[derive(Debug, Clone, Copy)]
pub(super) struct DurationColumn {
    pub(super) column: usize,
    /// The minutes in one of its units, if the header tells.
    unit: Option<i128>,
}

fn unit_among(words: &[String]) -> Option<i128> {
    words.iter().find_map(|word| match word.as_str() {
        "min" | "mins" | "minutes" | "minuten" => Some(1),
        "h" | "u" | "hours" | "uur" | "uren" | "heures" => Some(60),
        "quarters" | "kwartieren" | "quarts" => Some(15),
        _ => None,
    })
}

impl DurationColumn {
    /// A bare "Duration" is in minutes: no other unit gives a multiple of 15 that an activation could last.
    pub(super) fn new(column: usize, heading: &Heading) -> Self {
        let bare = (heading.rank <= Rank::Words).then_some(1);
        Self {
            column,
            unit: unit_among(&header_words(&heading.text)).or(bare),
        }
    }

    pub(super) fn quarters(&self, record: &Record) -> Result<i32> {
        let text = record.text(self.column);
        let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c.is_whitespace());
        let unit = if number == text {
            self.unit
        } else {
            unit_among(&header_words(&text[number.len()..]))
        };
        let hundredths = match number.replace(',', ".").parse::<Decimal>() {
            Ok(number) => exact_units(number, 2)
                .zip(unit)
                .and_then(|(number, unit)| number.checked_mul(unit)),
            Err(_) => time::minutes(text).map(|minutes| i128::from(minutes) * 100),
        };
        let quarters = hundredths.filter(|hundredths| *hundredths > 0 && hundredths % 1500 == 0);
        quarters
            .and_then(|hundredths| u16::try_from(hundredths / 1500).ok())
            .map(i32::from)
            .ok_or_else(|| {
                Error::input(format!(
                    "{} is not a duration of whole quarter-hours",
                    quote(text)
                ))
                .help("write it like 45 or 0:45, and name the unit in the header: (min) or (h)")
            })
    }
}

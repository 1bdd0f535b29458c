//! The frozen encoding of the values that `identity.rs` hashes.
//!
//! **Never change what this file writes.** It looks like English, but nobody reads it: users'
//! ledgers hold hashes of exactly these bytes. That is why it repeats some of the code that words
//! messages, and uses none of it. From elsewhere it takes only spellings that are stored anyway:
//! the digits of an identifier, and the `name()` of a rule, step, file type, regime or direction.
//!
//! A new type of value needs an encoding here, which is frozen once it has been released.

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::place::{Place, Spot, column_letters};
use super::rule::Rule;
use super::step::Step;
use super::values::{Between, Detail, FilePath, Name, Word};
use crate::market::{Energy, EnterpriseNumber, Month, Parties, QuarterHour, SeriesKey, View};
use crate::support::text::file_name;

/// A list is encoded as this many items, and a count of the rest.
const MAX_LIST_ITEMS: usize = 12;

/// A name is cut off after this many characters.
const MAX_NAME_CHARS: usize = 60;

/// A value that can go into the hashes by which a notice is recognised.
pub(super) trait StableText {
    /// Returns the whole value in its frozen encoding.
    fn stable_text(&self) -> String;

    /// Returns what the value adds to a notice's id.
    ///
    /// This is empty for a value that may change while the matter stays the same, such as a count.
    /// Such a value goes into the digest of the notice's details instead.
    fn id_text(&self) -> String {
        self.stable_text()
    }
}

// These values say which matter a notice is about, so they are part of its id.

impl StableText for String {
    fn stable_text(&self) -> String {
        self.clone()
    }
}

impl StableText for Name {
    fn stable_text(&self) -> String {
        quoted(&self.0)
    }
}

impl StableText for FilePath {
    fn stable_text(&self) -> String {
        self.0.clone()
    }

    /// The folder is left out, so that an id survives a move of the archive.
    fn id_text(&self) -> String {
        file_name(&self.0).into()
    }
}

impl StableText for Word {
    /// A word is encoded as its name, except for the causes of a changed amount.
    fn stable_text(&self) -> String {
        let text = match self.0.as_str() {
            "first-recorded" => "first recorded",
            "hub-revision" => "the hub revised the volumes",
            "file-gone" => "its file is no longer there",
            "price-correction" => "a price was corrected",
            "contracts-edited" => "the contracts were edited",
            "recalculated" => "calculated anew from the same inputs",
            name => name,
        };
        text.into()
    }

    fn id_text(&self) -> String {
        self.0.clone()
    }
}

impl StableText for Rule {
    fn stable_text(&self) -> String {
        self.name().into()
    }
}

impl StableText for Step {
    fn stable_text(&self) -> String {
        self.name().into()
    }
}

impl StableText for Month {
    fn stable_text(&self) -> String {
        self.first_day().format("%Y-%m").to_string()
    }
}

impl StableText for NaiveDate {
    fn stable_text(&self) -> String {
        self.format("%Y-%m-%d").to_string()
    }
}

impl StableText for QuarterHour {
    fn stable_text(&self) -> String {
        let start = self.start_local();
        start.format("%Y-%m-%dT%H:%M:%S%:z").to_string()
    }
}

impl StableText for View {
    fn stable_text(&self) -> String {
        let file_type = self.file_type.name();
        let month = self.month.stable_text();
        format!("{file_type} of {} for {month}", self.receiver)
    }
}

impl StableText for SeriesKey {
    fn stable_text(&self) -> String {
        let mut parts = Vec::new();
        if let Some(supplier) = self.supplier {
            parts.push(format!("supplier {supplier}"));
        }
        if let Some(brp) = self.brp {
            parts.push(format!("BRP {brp}"));
        }
        if let Some(fsp) = self.fsp {
            parts.push(format!("FSP {fsp}"));
        }
        if let Some(access_point) = self.access_point {
            parts.push(format!("access point {access_point}"));
        }
        if let Some(regime) = &self.regime {
            parts.push(regime.name().into());
        }
        if let Some(direction) = self.supply_direction {
            parts.push(direction.name().into());
        }
        if let Some(direction) = self.delivery_direction {
            parts.push(direction.name().into());
        }
        parts.join(", ")
    }
}

impl StableText for Parties {
    fn stable_text(&self) -> String {
        let number_or_dash = |party: Option<EnterpriseNumber>| match party {
            Some(number) => number.to_string(),
            None => "-".into(),
        };

        let supplier = number_or_dash(self.supplier);
        let fsp = number_or_dash(self.fsp);
        format!("{supplier} {fsp}")
    }
}

impl StableText for Place {
    /// A file's folder is left out, so that an id survives a move of the archive.
    fn stable_text(&self) -> String {
        match self {
            Self::Counterparty(party) => party.to_string(),
            Self::File { path, sheet, spot } => {
                let mut text = file_name(path).to_owned();
                if let Some(sheet) = sheet {
                    text += &format!(", sheet {}", quoted(sheet));
                }
                if let Some(spot) = spot {
                    text += &spot.stable_text();
                }
                text
            }
        }
    }
}

impl StableText for Spot {
    fn stable_text(&self) -> String {
        match *self {
            Self::Line(line) => format!(", line {line}"),
            Self::Character { line, column } => format!(":{line}:{column}"),
            Self::Row(row) => format!(", row {row}"),
            Self::Cell { row, column } => format!(", row {row}, column {}", column_letters(column)),
        }
    }
}

// These values may change while the matter stays the same, so they are no part of the id.

impl StableText for Detail {
    fn stable_text(&self) -> String {
        self.0.clone()
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

impl StableText for u64 {
    fn stable_text(&self) -> String {
        self.to_string()
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

impl StableText for Decimal {
    fn stable_text(&self) -> String {
        format!("{} EUR", rounded(*self, 2))
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

impl StableText for Energy {
    fn stable_text(&self) -> String {
        format!("{} kWh", rounded(self.kwh(), 3))
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

impl StableText for Between {
    fn stable_text(&self) -> String {
        let Self(first, last) = self;
        if first == last {
            return first.stable_text();
        }
        format!("{} to {}", first.stable_text(), last.stable_text())
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

impl<T: StableText> StableText for Vec<T> {
    fn stable_text(&self) -> String {
        let listed = self.iter().take(MAX_LIST_ITEMS);
        let mut parts: Vec<String> = listed.map(T::stable_text).collect();

        if self.len() > MAX_LIST_ITEMS {
            parts.push(format!("and {} more", self.len() - MAX_LIST_ITEMS));
        }
        parts.join(", ")
    }

    fn id_text(&self) -> String {
        String::new()
    }
}

/// Encodes a name between backticks, cut off if it is long, and without control characters.
fn quoted(name: &str) -> String {
    let mut text: String = name.chars().take(MAX_NAME_CHARS).map(plain_char).collect();
    if name.chars().count() > MAX_NAME_CHARS {
        text.push('…');
    }
    format!("`{text}`")
}

/// Replaces control characters, and the marks that change the direction of text.
fn plain_char(character: char) -> char {
    match character {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

/// Encodes a number such as `-1 234 567.80`. Halves are rounded away from zero, and a number that
/// rounds to zero has no sign.
fn rounded(number: Decimal, decimals: u32) -> String {
    let units_per_whole = 10_u128.pow(decimals);

    // A mantissa has 96 bits and a scale is at most 28, so none of this can overflow.
    let dividend = number.mantissa().unsigned_abs() * units_per_whole;
    let divisor = 10_u128.pow(number.scale());
    let units = (dividend + divisor / 2) / divisor;

    let is_negative = number.is_sign_negative() && units > 0;
    let sign = if is_negative { "-" } else { "" };
    let whole = in_groups_of_three(units / units_per_whole);
    let fraction = units % units_per_whole;
    let width = decimals as usize;
    format!("{sign}{whole}.{fraction:0width$}")
}

fn in_groups_of_three(number: u128) -> String {
    if number < 1000 {
        return number.to_string();
    }
    format!("{} {:03}", in_groups_of_three(number / 1000), number % 1000)
}

//! A row's key: the parties, the access point, the regime and the directions that it is about.

use std::fmt;

use super::number::{self, DecimalMark};
use super::party::PartyNames;
use crate::market::{
    DeliveryDirection, Ean, EnterpriseNumber, FileType, SeriesKey, SupplyDirection,
};
use crate::support::error::{Error, Result};
use crate::support::text::{join, quote};
use crate::table::read::role::Role;
use crate::table::read::words::{self, Meaning};

/// A party's name is looked for in at most this many words in a row.
const MOST_WORDS_IN_NAME: usize = 8;

const EAN_LENGTH: usize = 18;

/// Whom and what a row is about.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct RowKey {
    pub(crate) series: SeriesKey,
    /// A party whose role the table does not give.
    pub(crate) party: Option<EnterpriseNumber>,
    /// The type of the ToE file that the row is from. flextoe's own output has this.
    pub(crate) file_type: Option<FileType>,
    /// The receiver of the ToE file that the row is from. flextoe's own output has this.
    pub(crate) receiver: Option<EnterpriseNumber>,
}

impl RowKey {
    /// Whether the key says nothing at all.
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Whether the key says that its row is about pass-through volume.
    pub(crate) fn is_pass_through(&self) -> bool {
        self.series.is_pass_through() || self.file_type == Some(FileType::Toe03)
    }

    pub(crate) fn has_party_or_access_point(&self) -> bool {
        self.party.is_some() || self.series.access_point.is_some()
    }

    /// Reads a cell of a key column into its part of the key. An empty cell changes nothing.
    pub(crate) fn read_cell(&mut self, role: Role, text: &str, parties: &PartyNames) -> Result<()> {
        let text = strip_zero_decimal(text);
        if text.is_empty() {
            return Ok(());
        }
        if has_lost_digits(text) {
            let problem = format!(
                "{} has lost digits: Excel took it for a number",
                quote(text)
            );
            return Err(Error::input(problem)
                .help("format the column as text, and enter or import the codes again"));
        }

        match role {
            Role::Supplier => self.series.supplier = Some(parties.parse(text)?),
            Role::Brp => self.series.brp = Some(parties.parse(text)?),
            Role::Fsp => self.series.fsp = Some(parties.parse(text)?),
            Role::Party => self.party = Some(parties.parse(text)?),
            Role::Receiver => self.receiver = Some(parties.parse(text)?),
            Role::FileType => self.file_type = Some(text.parse()?),
            Role::AccessPoint => self.series.access_point = Some(text.parse()?),
            Role::Regime => self.series.regime = Some(text.parse()?),
            // The other key columns hold directions.
            _ => self.read_direction_cell(text)?,
        }
        Ok(())
    }

    fn read_direction_cell(&mut self, text: &str) -> Result<()> {
        match text {
            "DeliveryUp" | "+" => self.series.delivery_direction = Some(DeliveryDirection::Up),
            "DeliveryDown" | "-" => self.series.delivery_direction = Some(DeliveryDirection::Down),
            _ => {
                let is_direction = self.set_direction(&words::normalize(text));
                if !is_direction {
                    return Err(Error::input(format!("{} is not a direction", quote(text)))
                        .help("write up or down, or off-take or injection"));
                }
            }
        }
        Ok(())
    }

    /// Sets the direction that a normalized word names. Returns false if it names none.
    pub(crate) fn set_direction(&mut self, word: &str) -> bool {
        let series = &mut self.series;
        match words::meaning(word) {
            Some(Meaning::Up) => series.delivery_direction = Some(DeliveryDirection::Up),
            Some(Meaning::Down) => series.delivery_direction = Some(DeliveryDirection::Down),
            Some(Meaning::OffTake) => series.supply_direction = Some(SupplyDirection::OffTake),
            Some(Meaning::Injection) => series.supply_direction = Some(SupplyDirection::Injection),
            _ => return false,
        }
        true
    }

    /// Removes a party's name or number, or an EAN, from some words, and returns it as a key.
    ///
    /// The longest run of words that fits is taken. The key is empty if none fits.
    pub(crate) fn take_from_words(words: &mut Vec<String>, parties: &PartyNames) -> Self {
        for length in (1..=words.len().min(MOST_WORDS_IN_NAME)).rev() {
            for start in 0..=words.len() - length {
                let run = start..start + length;
                let key = Self::named_by(&words[run.clone()], parties);
                if key.has_party_or_access_point() {
                    words.drain(run);
                    return key;
                }
            }
        }
        Self::default()
    }

    /// Returns the key of the party or access point that all these words name together, if any.
    fn named_by(words: &[String], parties: &PartyNames) -> Self {
        let joined = words.concat();

        let mut key = Self::default();
        if let [party] = parties.named(&joined) {
            key.party = Some(*party);
        } else if (9..=12).contains(&joined.len()) && is_written_as_enterprise_number(words) {
            key.party = joined.parse().ok();
        } else if joined.len() == EAN_LENGTH {
            key.series.access_point = joined.parse().ok();
        }
        key
    }
}

impl fmt::Display for RowKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let party = self.party.map(|party| party.to_string());
        let parts = [party.unwrap_or_default(), self.series.to_string()];
        f.write_str(&join(parts.iter().filter(|part| !part.is_empty()), ", "))
    }
}

/// An identifier that passed through a column of numbers may have gained a `.0`.
fn strip_zero_decimal(text: &str) -> &str {
    match text.strip_suffix(".0").or_else(|| text.strip_suffix(",0")) {
        Some(whole) if whole.bytes().all(|byte| byte.is_ascii_digit()) => whole,
        _ => text,
    }
}

/// Excel keeps 15 digits of a number, so an EAN comes back with an exponent, or ending in zeros.
fn has_lost_digits(text: &str) -> bool {
    let has_exponent = text.starts_with(|c: char| c.is_ascii_digit())
        && text.contains(['e', 'E'])
        && number::parse(&text.replace(',', "."), DecimalMark::Point).is_some();
    let ends_in_false_zeros =
        text.ends_with("000") && text.parse::<Ean>().is_ok_and(|ean| ean != ean.corrected());
    has_exponent || ends_in_false_zeros
}

/// Whether the digits are in one piece, or grouped as in `0999.002.109`. Counting them is not
/// enough, because a date with its time has ten digits too.
fn is_written_as_enterprise_number(words: &[String]) -> bool {
    let group_lengths: Vec<usize> = words
        .iter()
        .map(|word| word.trim_start_matches("be").len())
        .filter(|&length| length > 0)
        .collect();
    matches!(group_lengths[..], [9 | 10] | [3 | 4, 3, 3])
}

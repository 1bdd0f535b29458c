//! The key cells of a row: parties, access point, regime and directions.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::number::{self, DecimalMark};
use super::record::Origin;
use super::words::{self, Role, plain};
use crate::market::{DeliveryDirection, Ean, EnterpriseNumber, FileType, SeriesKey};
use crate::support::error::{Error, Result};
use crate::support::text::{join, quote, shorten};
use crate::table::write::style::Names;

/// Whom and what a row is about.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct RowKey {
    pub(crate) series: SeriesKey,
    /// A party whose role the table does not give.
    pub(crate) party: Option<EnterpriseNumber>,
    /// These two are in flextoe's own output.
    pub(crate) file_type: Option<FileType>,
    pub(crate) receiver: Option<EnterpriseNumber>,
}

impl fmt::Display for RowKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.party
                .map(|party| party.to_string())
                .unwrap_or_default(),
            self.series.to_string(),
        ];
        f.write_str(&join(parts.iter().filter(|part| !part.is_empty()), ", "))
    }
}

/// The rows that share a key.
#[derive(Clone)]
pub(crate) struct Account {
    pub(crate) key: RowKey,
    /// The sheet and number of the first row with a value.
    pub(crate) first: Option<(Arc<Origin>, u64)>,
}

impl Account {
    pub(crate) fn place(&self) -> String {
        self.first
            .as_ref()
            .map(|(origin, row)| origin.row(*row).to_string())
            .unwrap_or_default()
    }
}

/// The keys of any number of tables, numbered.
#[derive(Default)]
pub(crate) struct Accounts {
    pub(crate) list: Vec<Account>,
    numbers: foldhash::HashMap<RowKey, usize>,
}

impl Accounts {
    pub(crate) fn number(&mut self, key: RowKey) -> usize {
        *self.numbers.entry(key).or_insert_with_key(|key| {
            self.list.push(Account {
                key: key.clone(),
                first: None,
            });
            self.list.len() - 1
        })
    }
}

/// The parties by the names that the settings give them.
pub(super) struct PartyNames(HashMap<String, Vec<EnterpriseNumber>>);

impl PartyNames {
    pub(super) fn new(names: &Names) -> Self {
        let mut numbers: HashMap<String, Vec<EnterpriseNumber>> = HashMap::new();
        names
            .iter()
            .for_each(|(number, name)| numbers.entry(plain(name)).or_default().push(*number));
        Self(numbers)
    }

    /// Moves a party's name or number, or an EAN, from some words into the key.
    pub(super) fn take_from(&self, words: &mut Vec<String>, key: &mut RowKey) {
        for length in (1..=words.len().min(8)).rev() {
            for start in 0..=words.len() - length {
                let joined = words[start..start + length].concat();
                match (self.0.get(&joined).map(Vec::as_slice), joined.len()) {
                    (Some(&[party]), _) => key.party = Some(party),
                    (_, 9..=12) if is_written_as_party(&words[start..start + length]) => {
                        key.party = joined.parse().ok()
                    }
                    (_, 18) => key.series.access_point = joined.parse().ok(),
                    _ => {}
                }
                if key.party.is_some() || key.series.access_point.is_some() {
                    words.drain(start..start + length);
                    return;
                }
            }
        }
    }

    fn party(&self, text: &str) -> Result<EnterpriseNumber> {
        match (text.parse(), self.0.get(&plain(text)).map(Vec::as_slice)) {
            (Ok(party), _) | (_, Some(&[party])) => Ok(party),
            (_, Some(several)) => {
                Err(
                    Error::input(format!("{} may be {}", quote(text), join(several, " or ")))
                        .help("give them different names under [parties], or write the number"),
                )
            }
            (Err(error), None)
                if text.chars().filter(|c| c.is_alphabetic()).count() < 3
                    && text.contains(|c: char| c.is_ascii_digit()) =>
            {
                Err(error)
            }
            _ => Err(unknown_name(text)),
        }
    }

    /// Puts one key cell in its part of the key.
    pub(super) fn set(&self, role: Role, text: &str, key: &mut RowKey) -> Result<()> {
        // An identifier that passed through a column of numbers may have gained a `.0`.
        let whole = text.strip_suffix(".0").or_else(|| text.strip_suffix(",0"));
        let text = whole
            .filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()))
            .unwrap_or(text);
        // Excel keeps 15 digits of a number: an EAN comes back in powers of ten, or ending in zeros.
        let in_powers = text.starts_with(|c: char| c.is_ascii_digit())
            && text.to_ascii_uppercase().contains('E')
            && number::parse(&text.replace(',', "."), DecimalMark::Point).is_some();
        let in_zeros =
            text.ends_with("000") && text.parse::<Ean>().is_ok_and(|ean| ean != ean.corrected());
        if in_powers || in_zeros {
            return Err(Error::input(format!(
                "{} has lost digits: Excel took it for a number",
                quote(text)
            ))
            .help("format the column as text, and enter or import the codes again"));
        }
        match role {
            _ if text.is_empty() => {}
            Role::Supplier => key.series.supplier = Some(self.party(text)?),
            Role::Brp => key.series.brp = Some(self.party(text)?),
            Role::Fsp => key.series.fsp = Some(self.party(text)?),
            Role::Party => key.party = Some(self.party(text)?),
            Role::Receiver => key.receiver = Some(self.party(text)?),
            Role::FileType => key.file_type = Some(text.parse()?),
            Role::AccessPoint => key.series.access_point = Some(text.parse()?),
            Role::Regime => key.series.regime = Some(text.parse()?),
            _ if text == "DeliveryUp" || text == "+" => {
                key.series.delivery_direction = Some(DeliveryDirection::Up)
            }
            _ if text == "DeliveryDown" || text == "-" => {
                key.series.delivery_direction = Some(DeliveryDirection::Down)
            }
            _ if words::set_direction(&plain(text), &mut key.series) => {}
            _ => {
                return Err(Error::input(format!("{} is not a direction", quote(text)))
                    .help("write up or down, or off-take or injection"));
            }
        }
        Ok(())
    }
}

/// In one piece, or as `0999.002.109`. A date with its time has ten digits too.
fn is_written_as_party(words: &[String]) -> bool {
    let lengths = words
        .iter()
        .map(|word| word.trim_start_matches("be").len())
        .filter(|&length| length > 0);
    matches!(Vec::from_iter(lengths)[..], [9 | 10] | [3 | 4, 3, 3])
}

pub(super) fn unknown_name(name: &str) -> Error {
    Error::input(format!("{} is not the name of a known party", quote(name))).help(format!(
        "add its enterprise number under [parties] in flextoe.toml, in a line like\n  \"0123456789\" = {:?}",
        shorten(name, 60)
    ))
}

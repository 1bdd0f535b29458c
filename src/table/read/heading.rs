//! What one header cell says about its column.

use super::keys::{PartyNames, RowKey};
use super::unit::Unit;
use super::words::{self, Meaning, Role, plain};
use super::{Subject, TableOptions, time};
use crate::market::identifier::whole_number;
use crate::support::error::{Error, Result};
use crate::support::text::{quote, suggest};

/// flextoe's own names for columns, which a mapping uses too. Of two for the same, the first counts.
const OWN_NAMES: [(&str, Role, Option<Unit>); 32] = [
    ("start_utc", Role::Start, None),
    ("start_local", Role::Start, None),
    ("start", Role::Start, None),
    ("end_utc", Role::End, None),
    ("end_local", Role::End, None),
    ("end", Role::End, None),
    ("date", Role::Date, None),
    ("month", Role::Month, None),
    ("quarter_hour", Role::Quarter, None),
    ("position", Role::Position, None),
    ("power_kw", Role::Volume, Some(Unit::Kw)),
    ("power_mw", Role::Volume, Some(Unit::Mw)),
    ("energy_kwh", Role::Volume, Some(Unit::Kwh)),
    ("energy_mwh", Role::Volume, Some(Unit::Mwh)),
    ("amount_eur", Role::Amount, Some(Unit::Eur)),
    ("debit_eur", Role::Debit, Some(Unit::Eur)),
    ("credit_eur", Role::Credit, Some(Unit::Eur)),
    ("price_eur_mwh", Role::Price, Some(Unit::EurPerMwh)),
    (
        "day_ahead_price_eur_mwh",
        Role::Price,
        Some(Unit::EurPerMwh),
    ),
    ("unit", Role::Unit, None),
    ("document_type", Role::Document, None),
    ("supplier", Role::Supplier, None),
    ("brp", Role::Brp, None),
    ("fsp", Role::Fsp, None),
    ("counterparty", Role::Party, None),
    ("access_point", Role::AccessPoint, None),
    ("regime", Role::Regime, None),
    ("supply_direction", Role::SupplyDirection, None),
    ("delivery_direction", Role::Direction, None),
    ("file_type", Role::FileType, None),
    ("receiver", Role::Receiver, None),
    ("file_id", Role::Spare, None),
];

/// How sure the reading of a header is, from most to least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    Mapped,
    Own,
    /// Every word is known.
    Words,
    /// Some words are not.
    Loose,
}

#[derive(Debug, Clone)]
pub(super) struct Heading {
    pub(super) text: String,
    pub(super) role: Role,
    pub(super) rank: Rank,
    pub(super) unit: Option<Unit>,
    pub(super) is_utc: bool,
    /// It says "per hour".
    pub(super) is_hourly: bool,
    /// The party, access point or direction that all of the column's values are about.
    pub(super) key: RowKey,
}

/// The user's own headers, each with the place of our name for it.
pub(super) struct Mapping(pub(super) Vec<(String, usize)>);

impl Mapping {
    pub(super) fn new(options: &TableOptions) -> Result<Self> {
        let ours = |name: &str| {
            OWN_NAMES
                .iter()
                .position(|(own, ..)| plain(own) == plain(name))
        };
        let pair = |(one, other): &(String, String)| match (ours(one), ours(other)) {
            (Some(column), _) => Ok((other.clone(), column)),
            (None, Some(column)) => Ok((one.clone(), column)),
            (None, None) => Err(Error::input(format!(
                "{} in the column mapping is no known column",
                quote(one)
            ))
            .help(suggest(one, OWN_NAMES.iter().map(|(name, ..)| *name)))),
        };
        options
            .renamed
            .iter()
            .map(pair)
            .collect::<Result<_>>()
            .map(Self)
    }

    fn find(&self, text: &str) -> Option<usize> {
        self.0
            .iter()
            .find(|(header, _)| is_same_header(header, text))
            .map(|(_, column)| *column)
    }
}

pub(super) fn is_same_header(one: &str, other: &str) -> bool {
    one.trim() == other || (plain(one) == plain(other) && !plain(one).is_empty())
}

/// The words of a header, with its signs spelt out.
pub(super) fn header_words(text: &str) -> Vec<String> {
    words::split(
        &text
            .replace('€', " eur ")
            .replace("Wh/h", "W")
            .replace('%', " percent "),
    )
}

impl Heading {
    pub(super) fn read(
        text: &str,
        subject: Subject,
        mapping: &Mapping,
        names: &PartyNames,
    ) -> Self {
        let words = header_words(text);
        let mut heading = Self {
            text: text.into(),
            role: Role::Unknown,
            rank: Rank::Words,
            unit: Unit::among(&words),
            is_utc: words
                .iter()
                .any(|word| word.starts_with("utc") || word.starts_with("gmt")),
            is_hourly: false,
            key: RowKey::default(),
        };
        let (mapped, plain_text) = (mapping.find(text), plain(text));
        match mapped.or_else(|| {
            OWN_NAMES
                .iter()
                .position(|(own, ..)| own.replace('_', "") == plain_text)
        }) {
            Some(own) => {
                let (name, role, unit) = OWN_NAMES[own];
                (heading.role, heading.unit) = (role, unit);
                heading.rank = if mapped.is_some() {
                    Rank::Mapped
                } else {
                    Rank::Own
                };
                heading.is_utc |= name.ends_with("_utc");
            }
            None if Slot::parse(text).is_some() => heading.role = Role::Slot,
            None => heading.guess(words, subject, names),
        }
        heading
    }

    fn guess(&mut self, mut words: Vec<String>, subject: Subject, names: &PartyNames) {
        if let Some(role) = words::role(&words.concat()) {
            self.role = if role == Role::Net && subject != Subject::Invoices {
                Role::Volume
            } else {
                role
            };
            return;
        }
        names.take_from(&mut words, &mut self.key);
        let is_offset = |word: &str| {
            self.is_utc
                && (word.starts_with("utc")
                    || word.starts_with("gmt")
                    || word.parse::<u8>().is_ok())
        };
        words.retain(|word| Unit::of_word(word).is_none() && !is_offset(word));
        let whole = words::role(&words.concat());
        words.retain(|word| !words::is_filler(word) && words::meaning(word) != Some(Meaning::Utc));
        if whole.is_none() {
            words.retain(|word| !words::set_direction(word, &mut self.key.series));
        }
        let roles: Vec<Role> = match whole.or_else(|| words::role(&words.concat())) {
            Some(role) => vec![role],
            // Within a longer header, "de" and "à" only join words.
            None => words
                .iter()
                .filter(|word| !["de", "du", "a"].contains(&word.as_str()))
                .map(|word| words::role(word).unwrap_or(Role::Unknown))
                .collect(),
        };
        let has = |role: Role| roles.contains(&role);
        let first_of = |wanted: &[Role]| wanted.iter().copied().find(|&role| has(role));
        if has(Role::Unknown) {
            self.rank = Rank::Loose;
        }
        self.is_hourly = has(Role::Hour);
        let is_about_money =
            subject == Subject::Invoices && self.unit.is_none_or(|unit| unit == Unit::Eur);
        let is_time = roles.iter().any(|role| role.is_time())
            && roles
                .iter()
                .all(|role| role.is_time() || *role == Role::Volume);
        self.role = match first_of(&[
            Role::Net,
            Role::Gross,
            Role::Vat,
            Role::Debit,
            Role::Credit,
            Role::Amount,
        ]) {
            _ if has(Role::Price) || self.unit >= Some(Unit::EurPerMwh) => Role::Price,
            Some(role) if is_about_money && !words.contains(&"percent".into()) => role,
            _ if has(Role::Total) => Role::Total,
            _ if has(Role::Duration) && self.unit.is_none() && subject == Subject::Books => {
                Role::Duration
            }
            _ if is_time && (self.unit.is_none() || roles == [Role::Date]) => first_of(&[
                Role::Start,
                Role::End,
                Role::Quarter,
                Role::Position,
                Role::Time,
                Role::Hour,
                Role::Month,
            ])
            .unwrap_or(Role::Date),
            _ if self.unit == Some(Unit::Eur) => {
                if subject == Subject::Prices {
                    Role::Price
                } else {
                    Role::Amount
                }
            }
            _ if self.unit.is_some()
                || has(Role::Volume)
                || (roles.is_empty() && self.key != RowKey::default()) =>
            {
                Role::Volume
            }
            _ => {
                if let [only] = roles[..] {
                    only
                } else {
                    Role::Unknown
                }
            }
        };
    }

    /// A mapping must not turn MW into kW, or energy into power.
    pub(super) fn check_unit(&self) -> Result<()> {
        match (self.unit, Unit::among(&header_words(&self.text))) {
            (Some(mapped), Some(said))
                if mapped != said
                    && !(mapped == Unit::EurPerMwh && said == Unit::Eur)
                    && said != Unit::EurPerKwh =>
            {
                Err(Error::input(format!(
                    "the header says {said}, but the settings map it to a column in {mapped}"
                ))
                .help("correct the mapping, or remove it"))
            }
            (_, Some(Unit::EurPerKwh)) => {
                Err(Error::input("these are prices per kWh").help("give prices in EUR/MWh"))
            }
            _ => Ok(()),
        }
    }
}

/// The header of one column of a table with a row per day.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Slot {
    Number(i32),
    /// Minutes from midnight, and the end if it is given.
    Clock(i64, Option<i64>),
}

impl Slot {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let number = text.trim_start_matches(['Q', 'q', 'K', 'k', 'H', 'h', ' ']);
        match (whole_number(number), time::split_range(text)) {
            (Some(number @ 0..=100), _) => Some(Self::Number(number)),
            (_, Some((start, end))) => Some(Self::Clock(
                time::minutes(start)?,
                Some(time::minutes(end)?),
            )),
            _ => Some(Self::Clock(time::minutes(text)?, None)),
        }
    }
}

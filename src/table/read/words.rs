//! Looking words up in `words.toml`.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use chrono::Weekday;
use serde::Deserialize;

use crate::market::{DeliveryDirection, SeriesKey, SupplyDirection};
use crate::support::text::named_enum;

named_enum! {
    /// What a column holds.
    pub(crate) enum Role as "a kind of column" {
        Date = "date",
        Start = "start",
        End = "end",
        Time = "time",
        Hour = "hour",
        Quarter = "quarter",
        Position = "position",
        Month = "month",
        Year = "year",
        Duration = "duration",
        Volume = "volume",
        Amount = "amount",
        Net = "net",
        Gross = "gross",
        Vat = "vat",
        Debit = "debit",
        Credit = "credit",
        Price = "price",
        Unit = "unit",
        Document = "document",
        Supplier = "supplier",
        Brp = "brp",
        Fsp = "fsp",
        Party = "party",
        AccessPoint = "access_point",
        Regime = "regime",
        Direction = "direction",
        SupplyDirection = "supply_direction",
        FileType = "file_type",
        Receiver = "receiver",
        Total = "total",
        /// One quarter-hour or hour of a table with a row per day.
        Slot = "slot",
        /// A column of flextoe's own output that is not needed.
        Spare = "spare",
        Unknown = "unknown",
    }
}

impl Role {
    pub(super) fn is_time(self) -> bool {
        self <= Self::Month
    }

    pub(super) fn is_key(self) -> bool {
        (Self::Supplier..=Self::Receiver).contains(&self)
    }
}

named_enum! {
    /// What a word in a cell or a header means.
    pub(super) enum Meaning as "a meaning" {
        Up = "up",
        Down = "down",
        OffTake = "off_take",
        Injection = "injection",
        Invoice = "invoice",
        CreditNote = "credit_note",
        Utc = "utc",
        Filler = "filler",
    }
}

#[derive(Default, Deserialize)]
struct Written {
    columns: BTreeMap<Role, Vec<String>>,
    cells: BTreeMap<Meaning, Vec<String>>,
    calendar: BTreeMap<String, Vec<Vec<String>>>,
}

struct Words {
    columns: HashMap<String, Role>,
    cells: HashMap<String, Meaning>,
    /// Apart from `cells`, because without its accent "facturé" is also a kind of document.
    fillers: HashSet<String>,
    weekdays: HashSet<(String, u32)>,
    months: HashMap<String, u32>,
}

fn index<T: Copy, C: FromIterator<(String, T)>>(
    lists: impl IntoIterator<Item = (T, Vec<String>)>,
) -> C {
    lists
        .into_iter()
        .flat_map(|(meaning, list)| list.into_iter().map(move |word| (plain(&word), meaning)))
        .collect()
}

static WORDS: LazyLock<Words> = LazyLock::new(|| {
    let mut written: Written = toml::from_str(include_str!("words.toml")).unwrap_or_default();
    let [weekdays, months] =
        ["weekdays", "months"].map(|name| written.calendar.remove(name).unwrap_or_default());
    let fillers = written.cells.remove(&Meaning::Filler).unwrap_or_default();
    Words {
        fillers: fillers.iter().map(|word| plain(word)).collect(),
        columns: index(written.columns),
        cells: index(written.cells),
        weekdays: index((0..).zip(weekdays)),
        months: index((1..).zip(months)),
    }
});

fn without_accent(letter: char) -> char {
    match letter {
        'à'..='å' => 'a',
        'ç' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ò'..='ö' => 'o',
        'ù'..='ü' => 'u',
        other => other,
    }
}

/// The words of a text, in lower case and without accents.
pub(crate) fn split(text: &str) -> Vec<String> {
    let is_accent = |c: &char| ('\u{300}'..='\u{36f}').contains(c);
    let text: String = text
        .to_lowercase()
        .chars()
        .filter(|c| !is_accent(c))
        .map(without_accent)
        .collect();
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Its words run together.
pub(crate) fn plain(text: &str) -> String {
    split(text).concat()
}

pub(super) fn role(plain: &str) -> Option<Role> {
    WORDS.columns.get(plain).copied()
}

pub(super) fn meaning(plain: &str) -> Option<Meaning> {
    WORDS.cells.get(plain).copied()
}

pub(super) fn is_filler(plain: &str) -> bool {
    WORDS.fillers.contains(plain)
}

pub(super) fn month_number(plain: &str) -> Option<u32> {
    WORDS.months.get(plain).copied()
}

pub(super) fn is_weekday(plain: &str, day: Weekday) -> bool {
    WORDS
        .weekdays
        .contains(&(plain.into(), day.num_days_from_monday()))
}

/// Puts a direction in its part of the key. False for any other word.
pub(super) fn set_direction(plain: &str, key: &mut SeriesKey) -> bool {
    match meaning(plain) {
        Some(Meaning::Up) => key.delivery_direction = Some(DeliveryDirection::Up),
        Some(Meaning::Down) => key.delivery_direction = Some(DeliveryDirection::Down),
        Some(Meaning::OffTake) => key.supply_direction = Some(SupplyDirection::OffTake),
        Some(Meaning::Injection) => key.supply_direction = Some(SupplyDirection::Injection),
        _ => return false,
    }
    true
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_has_two_meanings() {
        let written: Written = toml::from_str(include_str!("words.toml")).unwrap();
        for (meaning, list) in written
            .cells
            .iter()
            .filter(|(meaning, _)| **meaning != Meaning::Filler)
        {
            list.iter().for_each(|word| {
                assert_eq!(super::meaning(&plain(word)), Some(*meaning), "{word}")
            });
        }
        for (column, list) in &written.columns {
            list.iter()
                .for_each(|word| assert_eq!(role(&plain(word)), Some(*column), "{word}"));
        }
    }
}

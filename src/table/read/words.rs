//! Splits text into words, and looks them up in `words.toml`.
//!
//! Every look-up takes a word in the form that [`split`] or [`normalize`] gives it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::LazyLock;

use chrono::Weekday;
use serde::Deserialize;

use super::role::Role;
use crate::support::macros::named_enum;

named_enum! {
    /// What a word in a cell or a heading means. The names are the keys under `[cells]`.
    pub(crate) enum Meaning as "a meaning" {
        Up = "up",
        Down = "down",
        OffTake = "off_take",
        Injection = "injection",
        Invoice = "invoice",
        CreditNote = "credit_note",
        Utc = "utc",
        /// A word that adds nothing to a heading.
        Filler = "filler",
    }
}

/// The content of `words.toml`, as it is written.
#[derive(Default, Deserialize)]
struct WordLists {
    columns: BTreeMap<Role, Vec<String>>,
    cells: BTreeMap<Meaning, Vec<String>>,
    calendar: CalendarLists,
}

#[derive(Default, Deserialize)]
struct CalendarLists {
    /// The spellings of each weekday, from Monday on.
    weekdays: Vec<Vec<String>>,
    /// The spellings of each month, from January on.
    months: Vec<Vec<String>>,
}

/// The content of `words.toml`, indexed by normalized word.
struct Dictionary {
    roles: HashMap<String, Role>,
    meanings: HashMap<String, Meaning>,
    /// These are apart from `meanings`, because without its accent "facturé" also means an invoice.
    fillers: HashSet<String>,
    /// Each word is paired with its days from Monday. Some short forms stand for two days.
    weekdays: HashSet<(String, u32)>,
    months: HashMap<String, u32>,
}

static DICTIONARY: LazyLock<Dictionary> = LazyLock::new(|| {
    // A test checks that the file parses.
    let mut lists: WordLists = toml::from_str(include_str!("words.toml")).unwrap_or_default();
    let fillers = lists.cells.remove(&Meaning::Filler).unwrap_or_default();

    Dictionary {
        roles: index_by_word(lists.columns),
        meanings: index_by_word(lists.cells),
        fillers: fillers.iter().map(|word| normalize(word)).collect(),
        weekdays: index_by_word((0..).zip(lists.calendar.weekdays)),
        months: index_by_word((1..).zip(lists.calendar.months)),
    }
});

/// Turns lists of the words for each value into a collection of the value for each word.
fn index_by_word<Value: Copy, Index: FromIterator<(String, Value)>>(
    lists: impl IntoIterator<Item = (Value, Vec<String>)>,
) -> Index {
    let mut entries = Vec::new();
    for (value, words) in lists {
        for word in words {
            entries.push((normalize(&word), value));
        }
    }
    entries.into_iter().collect()
}

/// Returns the words of a text, in lower case and without accents.
pub(crate) fn split(text: &str) -> Vec<String> {
    let unaccented: String = text
        .to_lowercase()
        .chars()
        .filter(|&character| !is_combining_accent(character))
        .map(without_accent)
        .collect();

    unaccented
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_owned)
        .collect()
}

/// Returns the words of a heading, a title or a unit. Signs such as `€` become words too.
pub(crate) fn split_with_signs(text: &str) -> Vec<String> {
    let spelt_out = text
        .replace('€', " eur ")
        .replace("Wh/h", "W")
        .replace('%', " percent ");
    split(&spelt_out)
}

/// Runs the words of a text together, so that case, accents, spaces and punctuation do not matter.
pub(crate) fn normalize(text: &str) -> String {
    split(text).concat()
}

fn is_combining_accent(character: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&character)
}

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

/// Returns the role of a column that is headed by this word.
pub(super) fn role(word: &str) -> Option<Role> {
    DICTIONARY.roles.get(word).copied()
}

/// Returns the meaning of a word. For fillers, ask [`is_filler`].
pub(super) fn meaning(word: &str) -> Option<Meaning> {
    DICTIONARY.meanings.get(word).copied()
}

pub(super) fn is_filler(word: &str) -> bool {
    DICTIONARY.fillers.contains(word)
}

/// Returns the number, from 1, of the month with this name.
pub(super) fn month_number(word: &str) -> Option<u32> {
    DICTIONARY.months.get(word).copied()
}

/// Whether the word is a name of this day.
pub(super) fn is_weekday(word: &str, day: Weekday) -> bool {
    let entry = (word.to_owned(), day.num_days_from_monday());
    DICTIONARY.weekdays.contains(&entry)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_has_two_meanings() {
        let mut lists: WordLists = toml::from_str(include_str!("words.toml")).unwrap();
        lists.cells.remove(&Meaning::Filler);

        for (expected, words) in lists.cells {
            for word in words {
                assert_eq!(meaning(&normalize(&word)), Some(expected), "{word}");
            }
        }
        for (expected, words) in lists.columns {
            for word in words {
                assert_eq!(role(&normalize(&word)), Some(expected), "{word}");
            }
        }
    }
}

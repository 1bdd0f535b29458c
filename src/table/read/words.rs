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
        /// A word that adds nothing to a heading.
        Filler = "filler",
    }
}

/// A list of phrases under `[phrases]` in `words.toml`, which says what each is for.
///
/// A phrase may be in several lists.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum List {
    // Money and units
    Euro,
    Cent,
    OtherCurrency,
    CurrencyCode,
    CurrencyHeading,
    Multiplier,
    Price,
    Per,
    OtherUnit,
    UnitHeading,
    Vat,
    VatIncluded,
    VatExcluded,

    // Times
    Utc,
    BrusselsTime,
    SummerTime,
    Local,
    OtherZone,
    OtherZoneInHeading,
    ZoneRegion,
    ZoneHeading,
    EndOfInterval,
    EndOfPeriod,
    MonthFirst,
    TimeOfDay,
    HourPrefix,
    PartOfHour,
    Recorded,

    // The numbers of invoices
    NumberHeading,

    // Signs
    Invoice,
    InvoiceCode,
    CreditNote,
    CreditNoteCode,
    Reversal,
    DebitMark,
    CreditMark,
    SignHeading,
    VagueType,
    OtherDirection,

    // Statuses
    StatusHeading,
    Final,
    Provisional,
    Estimated,
    Void,
    ValidHeading,
    Yes,
    No,

    // Whole tables
    Summary,
    Listing,
    Consumption,
    MeterPosition,
}

/// The content of `words.toml`, as it is written.
#[derive(Default, Deserialize)]
struct WordLists {
    columns: BTreeMap<Role, Vec<String>>,
    cells: BTreeMap<Meaning, Vec<String>>,
    phrases: BTreeMap<List, Vec<String>>,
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
    fillers: HashSet<String>,
    /// A phrase is here twice: with a space between its words, and with its words run together.
    lists: HashMap<String, Vec<List>>,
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
        lists: index_phrases(lists.phrases),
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

fn index_phrases(phrases: BTreeMap<List, Vec<String>>) -> HashMap<String, Vec<List>> {
    let mut index: HashMap<String, Vec<List>> = HashMap::new();
    for (list, phrases) in phrases {
        for phrase in phrases {
            let words = split(&phrase);
            for spelling in [words.join(" "), words.concat()] {
                let lists = index.entry(spelling).or_default();
                if !lists.contains(&list) {
                    lists.push(list);
                }
            }
        }
    }
    index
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

    let mut words = Vec::new();
    for word in split(&spelt_out) {
        let (first, second) = word.split_at(first_of_joined(&word).len());
        words.push(first.to_owned());
        if !second.is_empty() {
            words.push(second.to_owned());
        }
    }
    words
}

/// Returns the first word of `timeutc`, `utctime` or `amountusd`. Any other word stays whole.
pub(super) fn first_of_joined(word: &str) -> &str {
    // The names of zones and the codes of currencies have three letters.
    if word.len() <= 4 || !word.bytes().all(|byte| byte.is_ascii_alphabetic()) {
        return word;
    }
    let lower_case = word.to_ascii_lowercase();
    if is_in(List::Utc, &lower_case[..3]) {
        return &word[..3];
    }

    let (start, end) = lower_case.split_at(word.len() - 3);
    let ends_in_currency = is_in(List::CurrencyCode, end) && role(start).is_some();
    if is_in(List::Utc, end) || ends_in_currency {
        return &word[..start.len()];
    }
    word
}

/// Runs the words of a text together, so that case, accents, spaces and punctuation do not matter.
pub(crate) fn normalize(text: &str) -> String {
    split(text).concat()
}

pub(super) fn is_combining_accent(character: char) -> bool {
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

/// Returns the lists that have a phrase. Its words are run together, or have a space between them.
pub(super) fn lists_with(phrase: &str) -> &'static [List] {
    DICTIONARY.lists.get(phrase).map_or(&[], Vec::as_slice)
}

pub(crate) fn is_in(list: List, phrase: &str) -> bool {
    lists_with(phrase).contains(&list)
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

    #[test]
    fn no_phrase_is_in_lists_that_contradict_each_other() {
        let rivals: [&[List]; 6] = [
            &[List::Final, List::Provisional, List::Estimated, List::Void],
            &[List::Invoice, List::CreditNote, List::Reversal],
            &[List::DebitMark, List::CreditMark],
            &[List::VatIncluded, List::VatExcluded],
            &[List::Yes, List::No],
            &[List::Utc, List::BrusselsTime, List::OtherZone],
        ];
        assert!(!DICTIONARY.lists.is_empty());

        for (phrase, lists) in &DICTIONARY.lists {
            assert!(phrase.split(' ').count() <= 5, "{phrase} is too long");
            for rivals in rivals {
                let count = lists.iter().filter(|list| rivals.contains(list)).count();
                assert!(count <= 1, "{phrase} is in {lists:?}");
            }
        }
    }
}

//! Tells rows of totals from data, by their words and by their arithmetic.

use std::collections::HashSet;

use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::table::read::role::Role;
use crate::table::read::values::document_type::DocumentType;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::party::PartyNames;
use crate::table::read::words;

/// A longer text is not the label of a total.
const LONGEST_LABEL: usize = 200;

/// Words that may say what a total is of, and that `words.toml` does not have.
const OTHER_DETAILS: [&str; 4] = ["csm", "opt", "out", "week"];

/// How clearly a cell labels its row as a total. The clearest sorts last.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum TotalLabel {
    Absent,
    /// The cell has a word for "total" among other words, as a description might.
    Possible,
    /// The cell has only that word, perhaps with a detail such as a month or a party.
    Clear,
}

impl TotalLabel {
    pub(super) fn of(text: &str, parties: &PartyNames) -> Self {
        // Most cells are numbers, and every word for "total" has one of these letters.
        let may_have_word = text
            .bytes()
            .any(|byte| matches!(byte.to_ascii_lowercase(), b't' | b'm' | b'v'));
        if !may_have_word || text.len() > LONGEST_LABEL {
            return Self::Absent;
        }

        // A party's name may have such a word in it.
        let mut words = words::split(text);
        RowKey::take_from_words(&mut words, parties);

        let has_word_for_total = words
            .iter()
            .any(|word| words::role(word) == Some(Role::Total));
        if !has_word_for_total {
            Self::Absent
        } else if words.iter().all(|word| fits_in_label(word)) {
            Self::Clear
        } else {
            Self::Possible
        }
    }
}

fn fits_in_label(word: &str) -> bool {
    words::role(word).is_some()
        || words::meaning(word).is_some()
        || DocumentType::of_words(word).is_some()
        || words::month_number(word).is_some()
        || word.starts_with(|c: char| c.is_ascii_digit())
        || OTHER_DETAILS.contains(&word)
}

/// The sum of the rows so far, and what that sum was at each earlier total. Sums are in millionths.
#[derive(Default)]
pub(super) struct RunningSum {
    sum: i128,
    sums_at_totals: HashSet<i128>,
}

impl RunningSum {
    #[inline]
    pub(super) fn add(&mut self, value: Decimal) {
        self.sum = self.sum.wrapping_add(millionths(value));
    }

    /// Whether a value is the sum of all rows so far, or of those since an earlier total.
    pub(super) fn is_total(&self, value: Decimal) -> bool {
        let sum_before = self.sum.wrapping_sub(millionths(value));
        sum_before == 0 || self.sums_at_totals.contains(&sum_before)
    }

    /// Whether a value other than zero is the sum of all rows so far.
    pub(super) fn is_total_of_all(&self, value: Decimal) -> bool {
        self.sum != 0 && self.sum == millionths(value)
    }

    /// Remembers that a total stands here, so that a later subtotal may count from this point.
    pub(super) fn note_total(&mut self) {
        self.sums_at_totals.insert(self.sum);
    }
}

#[inline]
fn millionths(value: Decimal) -> i128 {
    let exact = Exact {
        units: value.mantissa(),
        scale: value.scale(),
    };
    exact.units_at(6).unwrap_or_default()
}

//! Telling rows of totals from data, by their words and by their arithmetic.

use std::collections::HashSet;

use rust_decimal::Decimal;

use super::keys::{PartyNames, RowKey};
use super::words::{self, Role};
use crate::market::money::Exact;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Label {
    None,
    /// A word for "total" among others, as a description might have it.
    Mentions,
    /// Just that word, perhaps with a month or a party.
    Says,
}

pub(super) fn label(text: &str, names: &PartyNames) -> Label {
    // Each word for "total" has one of these letters, and most cells are numbers.
    if text.len() > 200
        || !text
            .bytes()
            .any(|byte| matches!(byte | 0x20, b't' | b'm' | b'v'))
    {
        return Label::None;
    }
    let mut words = words::split(text);
    names.take_from(&mut words, &mut RowKey::default());
    let is_total = |word: &String| words::role(word) == Some(Role::Total);
    let is_detail = |word: &String| {
        let is_known = words::meaning(word).is_some()
            || words::role(word).is_some()
            || words::month_number(word).is_some();
        is_known
            || word.starts_with(|c: char| c.is_ascii_digit())
            || ["csm", "opt", "out", "week"].contains(&word.as_str())
    };
    match words.iter().any(is_total) {
        false => Label::None,
        true if words.iter().all(is_detail) => Label::Says,
        true => Label::Mentions,
    }
}

/// The sum of the rows so far, and what it was at each earlier total.
#[derive(Default)]
pub(super) struct RunningSum {
    sum: i128,
    at_totals: HashSet<i128>,
}

#[inline]
fn millionths(value: Decimal) -> i128 {
    Exact {
        units: value.mantissa(),
        scale: value.scale(),
    }
    .at(6)
    .unwrap_or_default()
}

impl RunningSum {
    #[inline]
    pub(super) fn add(&mut self, value: Decimal) {
        self.sum = self.sum.wrapping_add(millionths(value));
    }

    /// Whether a value adds up all rows above it, or those since an earlier total.
    pub(super) fn is_total(&self, value: Decimal) -> bool {
        let before = self.sum.wrapping_sub(millionths(value));
        before == 0 || self.at_totals.contains(&before)
    }

    pub(super) fn note_total(&mut self) {
        self.at_totals.insert(self.sum);
    }
}

//! The cells of one column in the sample, by which that column is judged.

use std::collections::BTreeSet;

use crate::table::read::formats::record::Record;
use crate::table::read::values::number;

/// The different texts that a column has in the sample, without the empty one.
pub(super) struct Cells<'a>(BTreeSet<&'a str>);

impl<'a> Cells<'a> {
    pub(super) fn of(sample: &[&'a Record], column: usize) -> Self {
        let texts = sample.iter().map(|record| record.text(column));
        Self(texts.filter(|text| !text.is_empty()).collect())
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &'a str> + '_ {
        self.0.iter().copied()
    }

    pub(super) fn count(&self) -> usize {
        self.0.len()
    }

    /// Whether there is a text, and each of them fits.
    pub(super) fn all(&self, fits: impl Fn(&str) -> bool) -> bool {
        !self.0.is_empty() && self.texts().all(fits)
    }

    pub(super) fn any(&self, fits: impl Fn(&str) -> bool) -> bool {
        self.texts().any(fits)
    }

    /// Whether more than half of the different texts fit.
    pub(super) fn most(&self, fits: impl Fn(&str) -> bool) -> bool {
        self.texts().filter(|text| fits(text)).count() * 2 > self.0.len()
    }

    pub(super) fn are_numbers(&self) -> bool {
        self.most(|text| number::parse_roughly(text).is_some())
    }
}

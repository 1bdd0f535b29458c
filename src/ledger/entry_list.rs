//! The ledger's entries in their order, with a way to go through those of one month alone.

use std::collections::BTreeMap;

use super::entry::Entry;
use crate::market::Month;

/// An entry's position is its index among all the entries.
#[derive(Default)]
pub(super) struct EntryList {
    entries: Vec<Entry>,
    positions_by_month: BTreeMap<Month, Vec<usize>>,
    positions_without_month: Vec<usize>,
}

impl EntryList {
    pub(super) fn push(&mut self, entry: Entry) {
        let positions = match entry.month() {
            Some(month) => self.positions_by_month.entry(month).or_default(),
            None => &mut self.positions_without_month,
        };
        positions.push(self.entries.len());
        self.entries.push(entry);
    }

    pub(super) fn extend(&mut self, entries: impl IntoIterator<Item = Entry>) {
        for entry in entries {
            self.push(entry);
        }
    }

    pub(super) fn all(&self) -> &[Entry] {
        &self.entries
    }

    /// Returns the months that have an entry.
    pub(super) fn months(&self) -> impl Iterator<Item = Month> {
        self.positions_by_month.keys().copied()
    }

    /// Returns a month's inputs, lines, accounts and volumes, each with its position.
    pub(super) fn of_month(
        &self,
        month: Month,
    ) -> impl DoubleEndedIterator<Item = (usize, &Entry)> {
        let positions = self.positions_by_month.get(&month);
        self.at(positions.map_or(&[], Vec::as_slice))
    }

    /// Returns the sides, the acceptances and the other entries about the desk as a whole.
    pub(super) fn without_month(&self) -> impl DoubleEndedIterator<Item = (usize, &Entry)> {
        self.at(&self.positions_without_month)
    }

    fn at<'a>(
        &'a self,
        positions: &'a [usize],
    ) -> impl DoubleEndedIterator<Item = (usize, &'a Entry)> {
        positions
            .iter()
            .map(|&position| (position, &self.entries[position]))
    }
}

//! A table's header: the headings of all its columns, and where it stands.

use std::sync::Arc;

use super::column_heading::Heading;
use crate::notice::column_letters;
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::formats::origin::Origin;
use crate::table::read::kind::TableKind;
use crate::table::read::role::Role;
use crate::table::read::words::normalize;

/// A header with at least this many slots is that of a grid.
const FEWEST_SLOTS_IN_GRID: usize = 4;

/// The header of a table. It may have been written in two rows.
pub(crate) struct Header {
    pub(crate) origin: Arc<Origin>,
    /// The number of the header's first row.
    pub(crate) row: u64,
    /// The heading of each column.
    pub(crate) headings: Vec<Heading>,
}

impl Header {
    pub(super) fn new(origin: &Arc<Origin>, row: u64, headings: Vec<Heading>) -> Self {
        Self {
            origin: Arc::clone(origin),
            row,
            headings,
        }
    }

    /// Returns the columns that have this role, from left to right.
    pub(crate) fn columns_with(&self, role: Role) -> impl Iterator<Item = usize> + '_ {
        (0..self.headings.len()).filter(move |&column| self.headings[column].role == role)
    }

    pub(crate) fn first_column_with(&self, role: Role) -> Option<usize> {
        self.columns_with(role).next()
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.first_column_with(role).is_some()
    }

    /// Whether the table has a row per day, and a column per quarter-hour or hour.
    pub(crate) fn is_grid(&self) -> bool {
        self.columns_with(Role::Slot).count() >= FEWEST_SLOTS_IN_GRID
    }

    pub(super) fn has_time(&self) -> bool {
        self.headings.iter().any(|heading| heading.role.is_time())
    }

    /// Whether some column can hold the values of this kind of table.
    pub(super) fn has_value(&self, kind: TableKind) -> bool {
        let mut headings = self.headings.iter();
        let has_value_column = headings.any(|heading| heading.role.holds_values_of(kind));
        has_value_column || (kind != TableKind::Invoices && self.is_grid())
    }

    /// Returns the text of each heading.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        self.headings.iter().map(|heading| heading.text.as_str())
    }

    /// Returns what two headers have in common if their tables are parts of one.
    pub(crate) fn signature(&self) -> Vec<String> {
        let mut names: Vec<String> = self.texts().map(normalize).collect();
        names.retain(|name| !name.is_empty());
        names.sort();
        names
    }

    /// Chooses the column whose heading has the best rank. At equal rank, one in UTC wins.
    ///
    /// A tie is an error, which says that both columns are `what`.
    pub(crate) fn choose(
        &self,
        columns: impl IntoIterator<Item = usize>,
        what: &str,
    ) -> Result<Option<usize>> {
        let sort_key = |column: usize| {
            let heading = &self.headings[column];
            (heading.rank, !heading.is_utc)
        };
        let mut columns: Vec<usize> = columns.into_iter().collect();
        columns.sort_by_key(|&column| sort_key(column));

        if let [first, second, ..] = columns[..]
            && sort_key(first) == sort_key(second)
        {
            return Err(self.duplicate_error(first, second, what));
        }
        Ok(columns.first().copied())
    }

    /// Returns the error for two columns that both seem to be `what`.
    pub(crate) fn duplicate_error(&self, first: usize, second: usize, what: &str) -> Error {
        Error::input(format!(
            "column {} ({}) is also {what}",
            column_letters(second),
            self.quoted(second)
        ))
        .help("rename or remove one of the two, or map the one that counts in the settings")
        .at(self.heading_place(first))
    }

    /// Returns a column's heading, or its letters if it has none.
    pub(crate) fn name_of(&self, column: usize) -> String {
        match self.headings[column].text.as_str() {
            "" => column_letters(column),
            text => text.into(),
        }
    }

    /// Returns a column's heading in quotes, for a message.
    pub(crate) fn quoted(&self, column: usize) -> String {
        quote(&self.headings[column].text)
    }

    /// Returns the place of a cell, with its column's heading, for a message.
    pub(crate) fn cell_place(&self, row: u64, column: usize) -> String {
        let cell = self.origin.cell(row, column);
        format!("{cell} ({})", self.quoted(column))
    }

    /// Returns the place of a column's heading, for a message.
    pub(crate) fn heading_place(&self, column: usize) -> String {
        self.cell_place(self.row, column)
    }
}

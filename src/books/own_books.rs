//! The books once they are read.

use std::collections::BTreeMap;
use std::fmt;

use super::keyed_table::KeyedTable;
use super::month::{MonthBook, SpooledMonth};
use crate::archive::Dataset;
use crate::market::fixed_point::divide_rounded;
use crate::market::{Energy, Month, Power};
use crate::notice::{Message, Notice};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::support::scratch::Scratch;

/// Rows are added up in microwatts, so that only their sum is rounded to the hub's whole watts.
pub(crate) const MICROWATTS_PER_WATT: i128 = 1_000_000;

/// Volumes from the user's own tables, to [compare](crate::Comparison::against_books) with the
/// hub's files.
///
/// The rows are kept in a temporary file, by month.
#[derive(Default)]
pub struct Books {
    /// The keys of the rows. The rows that share a key are one key group.
    pub(crate) table: KeyedTable,
    /// The place of each key group's first negative volume, by the key group's number.
    pub(crate) first_negative: BTreeMap<usize, String>,
    /// Whether any volume is finer than a watt.
    pub(crate) has_fractions: bool,
    /// Each month that has a row with a value, even if that value is zero.
    pub(crate) months: BTreeMap<Month, SpooledMonth>,
    /// The temporary file that holds the rows of all months.
    pub(super) scratch: Scratch,
    pub(super) notices: Vec<Notice>,
    /// The text of `notices`.
    pub(super) notes: Vec<String>,
}

impl Books {
    /// Returns what the user should know, such as the sheets, columns and rows that were left out.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the [`notices`](Self::notices) as text.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// Loads the rows of one month into memory. A month that the books lack has no rows.
    pub(crate) fn month(&self, month: Month) -> Result<MonthBook> {
        let group_count = self.table.groups.len();
        MonthBook::load(month, self.months.get(&month), group_count, &self.scratch)
    }

    /// Returns the numbers of the key groups that have volume in a month.
    pub(crate) fn groups_in(&self, month: Month) -> Vec<usize> {
        let Some(spooled) = self.months.get(&month) else {
            return Vec::new();
        };
        let groups = 0..self.table.groups.len();
        groups
            .filter(|&group| spooled.row_count(group) > 0)
            .collect()
    }

    /// Returns a digest of the rows of one month, wherever they stand among the others.
    ///
    /// There is none for a month that the books lack.
    pub(crate) fn digest_of(&self, month: Month) -> Result<Option<String>> {
        let Some(spooled) = self.months.get(&month) else {
            return Ok(None);
        };
        let book = self.month(month)?;

        let mut of_groups = Vec::new();
        for group in self.groups_in(month) {
            let rows = book.rows(group).iter();
            let bytes: Vec<u8> = rows.flat_map(|row| row.to_bytes()).collect();

            let key = &self.table.groups[group].key;
            of_groups.push(
                Fingerprint::default()
                    .add_debug(key)
                    .add_bytes(&bytes)
                    .text(),
            );
        }
        // The numbers of the key groups depend on the rows of other months.
        of_groups.sort_unstable();

        let rows = (of_groups, spooled.count, spooled.has_intervals);
        Ok(Some(Fingerprint::default().add(&rows).text()))
    }

    /// Returns what some key groups have booked in a month, as up and down together.
    pub(crate) fn energy_of(&self, groups: &[usize], month: Month) -> Result<Energy> {
        let book = self.month(month)?;
        let rows = groups.iter().flat_map(|&group| book.rows(group));
        let microwatts: i128 = rows.map(|row| i128::from(row.microwatts).abs()).sum();

        let watts = divide_rounded(microwatts, MICROWATTS_PER_WATT);
        Ok(Power::from_watts(watts).over_quarter_hour())
    }

    /// Returns a notice if any rows lie in months of which the dataset has no file.
    pub(crate) fn outside(&self, dataset: &Dataset) -> Option<Notice> {
        let mut rows = 0;
        let mut months = Vec::new();
        for (&month, spooled) in &self.months {
            if dataset.of_month(month).is_empty() {
                rows += spooled.count;
                months.push(month);
            }
        }

        if rows == 0 {
            return None;
        }
        Some(Notice::new(Message::RowsOutside {
            rows,
            table: self.table.path(),
            months,
        }))
    }
}

impl fmt::Debug for Books {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Books")
            .field("label", &self.table.label)
            .finish_non_exhaustive()
    }
}

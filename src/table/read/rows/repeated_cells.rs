//! Times and keys repeat from row to row, so each distinct text is parsed only once.

use std::ops::Range;

use crate::support::number_index::NumberIndex;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::key_columns::KeySource;
use crate::table::read::layout::time::columns::TimeColumns;
use crate::table::read::layout::time::time_error::TimeError;
use crate::table::read::values::period::{ResolvedPeriod, WrittenPeriod};

/// The cache of times is emptied at this size, which bounds its memory.
const MOST_REMEMBERED_TIMES: usize = 40_000;

/// ASCII's unit separator, which keeps joined cells apart.
const CELL_SEPARATOR: char = '\u{1f}';

/// When a row is.
#[derive(Clone, Copy)]
pub(crate) struct RowTime {
    pub(super) written: WrittenPeriod,
    /// The row's quarter-hours, if they could be worked out without looking at other rows.
    pub(super) resolved: Option<ResolvedPeriod>,
}

impl RowTime {
    fn new(written: WrittenPeriod) -> Self {
        // An error is dropped here. It comes up again when an entry needs the period.
        let instant = written.time.instant().single();
        let resolved = instant.and_then(|instant| written.resolve(instant).ok());
        Self { written, resolved }
    }
}

/// The times that were read, by the text of their cells.
#[derive(Default)]
pub(super) struct TimeCache {
    times: foldhash::HashMap<Box<str>, RowTime>,
    /// The joined time cells of the current row.
    cells: String,
    /// Many rows have the time of the row before them, which saves even the look-up.
    previous_cells: String,
    previous_time: Option<RowTime>,
}

impl TimeCache {
    /// Reads a row's time.
    #[inline]
    pub(super) fn read(
        &mut self,
        record: &Record,
        time_columns: &TimeColumns,
    ) -> Result<RowTime, TimeError> {
        let columns = time_columns.columns().iter().copied();
        join_cells(record, columns, &mut self.cells);
        if let Some(time) = self.previous_time
            && self.previous_cells == self.cells
        {
            return Ok(time);
        }

        let time = match self.times.get(self.cells.as_str()) {
            Some(&time) => time,
            None => {
                let time = RowTime::new(time_columns.read(record)?);
                if self.times.len() == MOST_REMEMBERED_TIMES {
                    self.times.clear();
                }
                self.times.insert(self.cells.as_str().into(), time);
                time
            }
        };

        self.previous_cells.clone_from(&self.cells);
        self.previous_time = Some(time);
        Ok(time)
    }
}

/// The numbers of the key groups that were read, by the text of their cells.
#[derive(Default)]
pub(super) struct KeyCache {
    known: Vec<KnownKey>,
    /// The joined cells of all known keys. A string for each would be slow to make and to free.
    known_cells: String,
    index: NumberIndex,
    /// The joined key cells of the current row.
    cells: String,
}

struct KnownKey {
    /// Where its cells lie in `known_cells`.
    cells: Range<usize>,
    group: usize,
}

impl KeyCache {
    /// Returns the group of an earlier row that had the same key cells.
    #[inline]
    pub(super) fn look_up(&mut self, record: &Record, keys: &[KeySource]) -> Option<usize> {
        join_cells(record, keys.iter().map(|key| key.column), &mut self.cells);

        let cells_of = |number: usize| &self.known_cells[self.known[number].cells.clone()];
        let number = self.index.find(self.cells.as_str(), cells_of)?;
        Some(self.known[number].group)
    }

    /// Remembers the group of the row that was looked up last.
    pub(super) fn remember(&mut self, group: usize) {
        let start = self.known_cells.len();
        self.known_cells.push_str(&self.cells);

        self.index.add(self.cells.as_str(), self.known.len());
        self.known.push(KnownKey {
            cells: start..self.known_cells.len(),
            group,
        });
    }
}

/// Replaces the content of `joined` by the text of some cells.
fn join_cells(record: &Record, columns: impl Iterator<Item = usize>, joined: &mut String) {
    joined.clear();
    for column in columns {
        joined.push_str(record.raw_text(column));
        joined.push(CELL_SEPARATOR);
    }
}

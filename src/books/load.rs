//! Reads the user's tables into books.

use std::collections::BTreeSet;
use std::ops::Range;
use std::path::{Path, PathBuf};

use super::keyed_table::KeyedTable;
use super::month::RowPeriod;
use super::own_books::{Books, MICROWATTS_PER_WATT};
use crate::market::{Month, QuarterHour};
use crate::notice::{Message, Notice, Spot, to_sentences};
use crate::support::error::{Error, Result};
use crate::support::progress::WorkCounter;
use crate::table::read::Entry;
use crate::table::read::KeyGroups;
use crate::table::read::Origin;
use crate::table::read::ReadLog;
use crate::table::read::Unit;
use crate::table::read::{TableFile, TableFiles};
use crate::table::read::{TableKind, TableReader};
use crate::table::{Frame, TableOptions};

/// An activation that lasts longer than these two months has a mistyped date.
const MAX_ACTIVATION_QUARTERS: i32 = 62 * 96;

impl Books {
    /// Reads a table with times, volumes and any keys, or a folder of such tables.
    ///
    /// # Errors
    /// Fails if a file cannot be read, or if a cell is unreadable or ambiguous. The message then
    /// names the cell's row and column.
    pub fn from_path(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        Self::from_paths([path], options)
    }

    /// Reads several tables and folders of tables. Their rows add up, but identical copies of a
    /// file count once.
    ///
    /// # Errors
    /// Fails for the same reasons as [`from_path`](Self::from_path).
    pub fn from_paths<P: AsRef<Path>>(
        paths: impl IntoIterator<Item = P>,
        options: &TableOptions,
    ) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Self::read(&paths, &[], options, &mut ReadLog::default(), &())
    }

    /// Reads the tables among files and folders, and the frames. `log` learns how each was read.
    pub(crate) fn read(
        paths: &[PathBuf],
        frames: &[Frame],
        options: &TableOptions,
        log: &mut ReadLog,
        progress: &dyn WorkCounter,
    ) -> Result<Self> {
        let reader = TableReader::new(TableKind::Books, options)?;
        let files = TableFiles::find(paths, &[])?.with_frames(frames);

        let mut loader = Loader::default();
        let mut groups = KeyGroups::default();
        let mut months_by_file = Vec::new();
        for file in files.open_each() {
            let file = file?;
            refuse_xml(&file)?;
            reader.read(&file, &mut groups, log, &mut |entry, origin| {
                progress.stop_if_interrupted()?;
                loader.add(entry, origin)
            })?;
            months_by_file.push((file.label.clone(), loader.end_file()));
        }

        let mut books = loader.books;
        books.table = KeyedTable::new(paths, &files, groups, options)?;
        for (path, months) in months_by_file {
            for month in months {
                books.table.add_file(month, &path);
            }
        }

        books.notices.extend(loader.disagreement);
        books.notices.extend(files.notices);
        books.notices.extend_from_slice(&log.notices);
        books.notes = to_sentences(&books.notices);
        Ok(books)
    }
}

fn refuse_xml(file: &TableFile) -> Result<()> {
    if !file.is_xml() {
        return Ok(());
    }
    let message = format!("{} is XML; own books are a CSV or XLSX table", file.label);
    Err(Error::input(message).help(
        "to compare ToE files, name them all to `reconcile` without --against, or use `diff`",
    ))
}

/// Adds the values of tables to books, one at a time.
#[derive(Default)]
struct Loader {
    books: Books,
    /// The month of the last row. Most rows share it, and it is slow to work out.
    last_month: Option<MonthSpan>,
    /// The months of the rows in the current file.
    months_of_file: BTreeSet<Month>,
    /// The notice about the first row whose two value columns disagree.
    disagreement: Option<Notice>,
}

#[derive(Clone)]
struct MonthSpan {
    month: Month,
    quarters: Range<QuarterHour>,
}

impl Loader {
    /// Returns the months of the rows since the last call.
    fn end_file(&mut self) -> BTreeSet<Month> {
        self.last_month = None;
        std::mem::take(&mut self.months_of_file)
    }

    #[inline]
    fn add(&mut self, entry: &Entry, origin: &Origin) -> Result<()> {
        let Some(value) = entry.value else {
            return Ok(());
        };
        let Some(microwatts) = entry.unit.microwatts(value) else {
            let message = format!("{value} is too large for a volume");
            return Err(Error::input(message).help("check the column"));
        };
        let quarters = entry.quarters.unwrap_or(1);

        if microwatts < 0 {
            self.note_negative(entry, origin);
        }
        if !self.books.has_fractions {
            self.books.has_fractions = is_finer_than_a_watt(microwatts);
        }
        if self.disagreement.is_none() {
            self.check_second_value(entry, microwatts, quarters, origin);
        }

        // Nothing says how an energy is spread over its quarter-hours, so it stays one row.
        if !entry.unit.is_power() {
            return self.store(entry.group, entry.start, quarters, microwatts);
        }

        // A power holds in each of its quarter-hours.
        if quarters > MAX_ACTIVATION_QUARTERS {
            return Err(Error::input("the row lasts for more than two months")
                .help("check its start and its end"));
        }
        for offset in 0..quarters {
            self.store(entry.group, entry.start.plus(offset), 1, microwatts)?;
        }
        Ok(())
    }

    /// Remembers the place of a negative volume, if it is the first of its key group.
    fn note_negative(&mut self, entry: &Entry, origin: &Origin) {
        let cell = Spot::Cell {
            row: entry.row,
            column: entry.column,
        };
        self.books
            .first_negative
            .entry(entry.group)
            .or_insert_with(|| origin.place(Some(cell)).to_string());
    }

    /// Notes it if a row has a second value column that differs from the first by a watt or more.
    ///
    /// Someone who corrects only one of two value columns should learn which one counts.
    #[inline]
    fn check_second_value(
        &mut self,
        entry: &Entry,
        microwatts: i128,
        quarters: i32,
        origin: &Origin,
    ) {
        let Some((second_value, second_unit)) = entry.second else {
            return;
        };
        let Some(second_microwatts) = second_unit.microwatts(second_value) else {
            return;
        };

        let first_sum = sum_over_row(microwatts, entry.unit, quarters);
        let second_sum = sum_over_row(second_microwatts, second_unit, quarters);
        if (second_sum - first_sum).abs() >= MICROWATTS_PER_WATT {
            let message = Message::ValuesDisagree {
                unit: entry.unit.to_string(),
                other: second_unit.to_string(),
            };
            self.disagreement = Some(Notice::new(message).at(origin.row(entry.row)));
        }
    }

    /// Stores a volume in its month. `microwatts` is the sum over all its quarter-hours.
    #[inline]
    fn store(
        &mut self,
        group: usize,
        start: QuarterHour,
        quarters: i32,
        microwatts: i128,
    ) -> Result<()> {
        let span = self.month_of(start);
        if start.plus(quarters) > span.quarters.end {
            let message = "this energy lies in two months, and nothing says how much in each";
            return Err(Error::input(message).help("split the row at the month's end"));
        }

        let period = RowPeriod {
            offset: start.since(span.quarters.start) as u16,
            quarters: quarters as u16,
        };
        let month = self.books.months.entry(span.month).or_default();
        month.add(group, period, microwatts, &self.books.scratch)
    }

    #[inline]
    fn month_of(&mut self, quarter: QuarterHour) -> MonthSpan {
        if let Some(last) = &self.last_month
            && last.quarters.contains(&quarter)
        {
            return last.clone();
        }

        let month = quarter.month();
        let span = MonthSpan {
            month,
            quarters: month.span(),
        };
        self.last_month = Some(span.clone());
        self.months_of_file.insert(month);
        span
    }
}

#[inline]
fn is_finer_than_a_watt(microwatts: i128) -> bool {
    // Dividing an `i64` is much quicker, and nearly every volume fits one.
    match i64::try_from(microwatts) {
        Ok(small) => small % MICROWATTS_PER_WATT as i64 != 0,
        Err(_) => microwatts % MICROWATTS_PER_WATT != 0,
    }
}

/// Returns the sum of the power in all quarter-hours of a row. An energy is that sum already.
#[inline]
fn sum_over_row(microwatts: i128, unit: Unit, quarters: i32) -> i128 {
    if unit.is_power() {
        microwatts * i128::from(quarters)
    } else {
        microwatts
    }
}

//! The user's own record of the volumes.
//!
//! Start here. `allocation.rs` says which of the hub's files each row is about.

pub(crate) mod allocation;
pub(crate) mod month;

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::archive::Dataset;
use crate::market::{Month, QuarterHour};
use crate::notice::{Message, Notice, Spot};
use crate::support::error::{Error, Result};
use crate::support::scratch::Scratch;
use crate::table::TableOptions;
use crate::table::read::Subject;
use crate::table::read::file::{TableFile, TableFiles};
use crate::table::read::keys::Accounts;
use crate::table::read::record::Origin;
use crate::table::read::rows::Entry;
use crate::table::read::trail::Trail;
use crate::table::read::unit::Unit;
use allocation::KeyedTable;
use month::{MonthBook, MonthRows};

/// Rows are added up in microwatts, so that only their sum is rounded to the hub's whole watts.
pub(crate) const MICRO: i128 = 1_000_000;
/// An activation that lasts longer than two months is a mistyped date.
const LONGEST_ACTIVATION: i32 = 62 * 96;

/// Volumes from the user's own tables, to [compare](crate::Comparison::against_books) with.
///
/// The rows wait in a temporary file, by month.
#[derive(Default)]
pub struct Books {
    pub(crate) table: KeyedTable,
    /// The place of each account's first negative volume.
    pub(crate) first_negative: BTreeMap<usize, String>,
    /// Whether any volume is finer than a watt.
    pub(crate) has_fractions: bool,
    pub(crate) months: BTreeMap<Month, MonthRows>,
    scratch: Scratch,
    /// The month of the last row, which most rows share.
    last_month: Option<(Month, Range<QuarterHour>)>,
    disagreement: Option<Notice>,
    notices: Vec<Notice>,
    notes: Vec<String>,
}

impl Books {
    /// Reads a table with times, volumes and any keys, or a folder of such tables.
    ///
    /// # Errors
    /// A file cannot be read, or a cell is unreadable or ambiguous. The message names its row and column.
    pub fn from_path(path: impl AsRef<Path>, options: &TableOptions) -> Result<Self> {
        Self::from_paths([path], options)
    }

    /// The same for several files and folders. Their rows add up, and identical copies count once.
    ///
    /// # Errors
    /// As for [`from_path`](Self::from_path).
    pub fn from_paths<P: AsRef<Path>>(
        paths: impl IntoIterator<Item = P>,
        options: &TableOptions,
    ) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        Self::read(&paths, options, &mut Trail::default())
    }

    pub(crate) fn read(
        named: &[PathBuf],
        options: &TableOptions,
        trail: &mut Trail,
    ) -> Result<Self> {
        let (reader, files) = (
            crate::table::read::Reader::new(Subject::Books, options)?,
            TableFiles::find(named, &[])?,
        );
        let (mut books, mut accounts) = (Self::default(), Accounts::default());
        for path in &files.paths {
            let file = TableFile::open(path)?;
            if file.is_xml() {
                return Err(Error::input(format!(
                    "{} is XML; own books are a CSV or XLSX table",
                    file.label
                ))
                .help(
                    "to compare ToE files, name them all to `reconcile` without --against, or use `diff`",
                ));
            }
            reader.read(&file, &mut accounts, trail, &mut |entry, origin| {
                books.add(entry, origin)
            })?;
        }
        books.table = KeyedTable::new(named, &files, accounts, options)?;
        books.notices = books
            .disagreement
            .take()
            .into_iter()
            .chain(files.notices)
            .chain(trail.notices.clone())
            .collect();
        books.notes = crate::notice::in_words(&books.notices);
        Ok(books)
    }

    /// The sheets, columns and rows that were left out, and other things for the user to know.
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The [`notices`](Self::notices) in words.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    #[inline]
    fn add(&mut self, entry: &Entry, origin: &Origin) -> Result<()> {
        let Some(value) = entry.value else {
            return Ok(());
        };
        let microwatts = entry.unit.microwatts(value).ok_or_else(|| {
            Error::input(format!("{value} is too large for a volume")).help("check the column")
        })?;
        let (quarters, account) = (entry.quarters.unwrap_or(1), entry.account);
        if microwatts < 0 {
            let place = || {
                origin
                    .place(Some(Spot::Cell {
                        row: entry.row,
                        column: entry.column,
                    }))
                    .to_string()
            };
            self.first_negative.entry(account).or_insert_with(place);
        }
        self.has_fractions = self.has_fractions
            || i64::try_from(microwatts)
                .map_or(microwatts % MICRO != 0, |small| small % MICRO as i64 != 0);
        if let (Some((other, unit)), None) = (entry.second, &self.disagreement) {
            // Someone who corrects one of two value columns should learn which one counts.
            let over_row = |microwatts: i128, unit: Unit| {
                if unit.is_power() {
                    microwatts * i128::from(quarters)
                } else {
                    microwatts
                }
            };
            if unit.microwatts(other).is_some_and(|other| {
                (over_row(other, unit) - over_row(microwatts, entry.unit)).abs() >= MICRO
            }) {
                let message = Message::ValuesDisagree {
                    unit: entry.unit.to_string(),
                    other: unit.to_string(),
                };
                self.disagreement = Some(Notice::new(message).at(origin.row(entry.row)));
            }
        }
        if !entry.unit.is_power() {
            return self.store(account, entry.start, quarters, microwatts);
        }
        if quarters > LONGEST_ACTIVATION {
            return Err(Error::input("the row lasts for more than two months")
                .help("check its start and its end"));
        }
        (0..quarters)
            .try_for_each(|later| self.store(account, entry.start.plus(later), 1, microwatts))
    }

    #[inline]
    fn store(
        &mut self,
        account: usize,
        start: QuarterHour,
        quarters: i32,
        microwatts: i128,
    ) -> Result<()> {
        let (month, span) = match &self.last_month {
            Some((month, span)) if span.contains(&start) => (*month, span.clone()),
            _ => self
                .last_month
                .insert((start.month(), start.month().span()))
                .clone(),
        };
        if start.plus(quarters) > span.end {
            return Err(Error::input(
                "this energy lies in two months, and nothing says how much in each",
            )
            .help("split the row at the month's end"));
        }
        self.months.entry(month).or_default().add(
            account,
            (start.0 - span.start.0) as u16,
            quarters as u16,
            microwatts,
            &self.scratch,
        )
    }

    pub(crate) fn month(&self, month: Month) -> Result<MonthBook> {
        MonthBook::load(
            month,
            self.months.get(&month),
            self.table.accounts.len(),
            &self.scratch,
        )
    }

    /// Says how many rows lay outside the months of the files.
    pub(crate) fn outside(&self, dataset: &Dataset) -> Option<Notice> {
        let others = || {
            self.months
                .iter()
                .filter(|(month, _)| dataset.of_month(**month).is_empty())
        };
        let (rows, months) = (
            others().map(|(_, rows)| rows.count).sum(),
            others().map(|(month, _)| *month).collect(),
        );
        (rows > 0).then(|| {
            Message::RowsOutside {
                rows,
                table: self.table.path(),
                months,
            }
            .into()
        })
    }
}

impl fmt::Debug for Books {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Books")
            .field("label", &self.table.label)
            .finish_non_exhaustive()
    }
}

//! The rows of a sheet as a text file or a workbook holds them: cells of text, with no meaning yet.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use super::origin::Origin;
use crate::notice::column_letters;
use crate::support::error::{Error, Result};
use crate::table::write::lines::FORMULA_STARTS;

/// A plan is made from this many rows under the header.
pub(crate) const ROWS_IN_SAMPLE: usize = 1000;

/// Looking ahead stops sooner if the rows take this many bytes of memory.
const MOST_BYTES_PEEKED: usize = 128 << 20;

/// The bytes of text beyond which a row is refused.
pub(super) const LONGEST_ROW: usize = 1 << 20;

/// What a workbook knows about a cell, beside its text.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct CellFacts {
    /// The cell is stored as a number, so its text has a decimal point and no grouping.
    pub(crate) is_number: bool,
    /// The cell lies under a merged cell, and repeats the text of that cell.
    pub(crate) is_merged: bool,
    /// The cell has a formula whose result the file does not hold.
    pub(crate) is_uncalculated: bool,
}

/// One row of a sheet. A record is filled again for each row, so that its buffers are reused.
#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    /// The row's number as Excel shows it.
    pub(crate) number: u64,
    /// The separator of the text file. A workbook has none.
    pub(crate) separator: Option<u8>,
    /// Whether the workbook hides this row.
    pub(crate) is_hidden: bool,
    /// The text of all cells.
    line: String,
    /// Where each stored cell lies in `line`.
    cells: Vec<Range<usize>>,
    /// The column of each stored cell of a workbook, which stores no empty ones. This is empty for
    /// a text file, which stores them all.
    columns: Vec<usize>,
    /// The facts of each stored cell. This is empty outside a workbook.
    facts: Vec<CellFacts>,
}

impl Record {
    pub(super) fn clear(&mut self) {
        self.line.clear();
        self.cells.clear();
        self.columns.clear();
        self.facts.clear();
    }

    /// Appends a cell.
    pub(crate) fn push(&mut self, text: &str) {
        let start = self.line.len();
        self.line.push_str(text);
        self.cells.push(start..self.line.len());
    }

    /// Adds a cell of a workbook or a frame, to the right of all that were added before.
    pub(super) fn push_at(&mut self, column: usize, text: &str, facts: CellFacts) {
        self.push(text);
        self.columns.push(column);
        self.facts.push(facts);
    }

    /// Fills an empty record from a line that has no quotes.
    #[inline]
    pub(super) fn split_line(&mut self, line: &str, separator: u8) {
        self.line.push_str(line);

        let mut start = 0;
        for end in memchr::memchr_iter(separator, line.as_bytes()) {
            self.cells.push(start..end);
            start = end + 1;
        }
        self.cells.push(start..line.len());
    }

    /// Returns the number of cells, with the empty ones between them.
    pub(crate) fn len(&self) -> usize {
        match self.columns.last() {
            Some(last) => last + 1,
            None => self.cells.len(),
        }
    }

    /// Returns the length of the text of all cells.
    pub(crate) fn text_bytes(&self) -> usize {
        self.line.len()
    }

    /// Returns about how much memory the record takes.
    fn size(&self) -> usize {
        self.line.capacity() + self.cells.capacity() * size_of::<Range<usize>>()
    }

    /// Returns the columns that may hold anything. A wide gap in a workbook's row costs nothing.
    pub(crate) fn stored_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).map(|index| self.columns.get(index).copied().unwrap_or(index))
    }

    /// Returns a column's index among the stored cells, which may lie beyond the last of them.
    #[inline]
    fn index_of(&self, column: usize) -> Option<usize> {
        if self.columns.is_empty() {
            return Some(column);
        }
        self.columns.binary_search(&column).ok()
    }

    /// Returns a cell exactly as it is written. A cell beyond the row's end is empty.
    #[inline]
    pub(crate) fn raw_text(&self, column: usize) -> &str {
        self.index_of(column)
            .and_then(|index| self.cells.get(index))
            .and_then(|cell| self.line.get(cell.clone()))
            .unwrap_or_default()
    }

    /// Returns a cell without the padding and the quoting that keep a spreadsheet from changing it.
    #[inline]
    pub(crate) fn text(&self, column: usize) -> &str {
        let text = self.raw_text(column);
        if let [first, .., last] = text.as_bytes()
            && first.is_ascii_alphanumeric()
            && last.is_ascii_alphanumeric()
        {
            return text;
        }
        strip_quoting(text.trim_matches(is_padding))
    }

    /// Returns the [`text`](Self::text) of each cell.
    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.text(column))
    }

    /// Returns the [`text`](Self::text) of each cell that is not empty.
    pub(crate) fn filled_texts(&self) -> impl Iterator<Item = &str> {
        let texts = self.stored_columns().map(|column| self.text(column));
        texts.filter(|text| !text.is_empty())
    }

    /// Counts the cells that are not empty.
    pub(crate) fn count_filled_cells(&self) -> usize {
        self.filled_texts().count()
    }

    #[inline]
    pub(crate) fn facts(&self, column: usize) -> CellFacts {
        let facts = self
            .index_of(column)
            .and_then(|index| self.facts.get(index));
        facts.copied().unwrap_or_default()
    }

    /// Whether any cell has facts. The checks on them can be skipped for a row of a text file.
    #[inline]
    pub(crate) fn has_facts(&self) -> bool {
        !self.facts.is_empty()
    }

    /// Whether a workbook stores this cell as a number.
    #[inline]
    pub(crate) fn is_number(&self, column: usize) -> bool {
        self.facts(column).is_number
    }

    /// Whether the row is from a workbook, which does not store the empty cells at a row's end.
    #[cfg(feature = "meter")]
    pub(crate) fn is_of_workbook(&self) -> bool {
        self.separator.is_none()
    }

    /// Whether every cell is empty. A formula without a result does not count as empty.
    pub(crate) fn is_blank(&self) -> bool {
        let has_text = self.filled_texts().next().is_some();
        !has_text && !self.facts.iter().any(|facts| facts.is_uncalculated)
    }

    /// Fails if the cell has a formula whose result the file does not hold.
    #[inline]
    pub(crate) fn check_calculated(&self, column: usize) -> Result<()> {
        if !self.facts(column).is_uncalculated {
            return Ok(());
        }

        let error = Error::input(format!(
            "the formula in {}{} was never calculated, so the file does not hold its result",
            column_letters(column),
            self.number
        ));
        Err(error.help("open the workbook in Excel and save it, or let the script write values"))
    }
}

/// Recognises white space, a byte order mark, a zero-width space and DOS's end-of-file mark.
fn is_padding(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

/// Removes the quoting of `'123`, `="123"` and `"123"`.
fn strip_quoting(text: &str) -> &str {
    if let Some(rest) = text.strip_prefix('\'')
        && (rest.starts_with(FORMULA_STARTS) || rest.starts_with(|c: char| c.is_ascii_digit()))
    {
        return rest;
    }

    text.strip_prefix("=\"")
        .or_else(|| text.strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'))
        .unwrap_or(text)
}

/// A function that fills a record with the next row of a sheet, and returns false at its end.
type NextRecord<'a> = &'a mut dyn FnMut(&mut Record) -> Result<bool>;

/// A function that is called with the rows of each sheet of a file.
pub(crate) type VisitSheet<'a> = &'a mut dyn FnMut(&mut Records<'_>) -> Result<()>;

/// A function that reads the whole sheet again, and calls its argument with each row.
pub(crate) type Rescan<'a> = &'a dyn Fn(&mut dyn FnMut(&Record)) -> Result<()>;

/// The rows of one sheet, with a way to look ahead.
pub(crate) struct Records<'a> {
    pub(crate) origin: Arc<Origin>,
    source: NextRecord<'a>,
    /// The rows that `peek` has read and `next` has not yet returned.
    peeked: VecDeque<Record>,
    peeked_bytes: usize,
    /// How the source ended during a `peek`. An error waits here until the rows before it are read.
    ending: Option<Result<()>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(origin: Origin, source: NextRecord<'a>) -> Self {
        Self {
            origin: Arc::new(origin),
            source,
            peeked: VecDeque::new(),
            peeked_bytes: 0,
            ending: None,
        }
    }

    /// Fills `record` with the next row. Returns false at the end of the sheet.
    #[inline]
    pub(crate) fn next(&mut self, record: &mut Record) -> Result<bool> {
        if let Some(next) = self.peeked.pop_front() {
            self.peeked_bytes -= next.size();
            *record = next;
            return Ok(true);
        }

        match &self.ending {
            None => (self.source)(record),
            Some(Ok(())) => Ok(false),
            Some(Err(error)) => Err(error.clone()),
        }
    }

    /// Returns up to `count` of the rows to come, without using them up.
    pub(crate) fn peek(&mut self, count: usize) -> &[Record] {
        while self.peeked.len() < count
            && self.peeked_bytes < MOST_BYTES_PEEKED
            && self.ending.is_none()
        {
            let mut record = Record::default();
            match (self.source)(&mut record) {
                Ok(true) => {
                    self.peeked_bytes += record.size();
                    self.peeked.push_back(record);
                }
                Ok(false) => self.ending = Some(Ok(())),
                Err(error) => self.ending = Some(Err(error)),
            }
        }

        let available = count.min(self.peeked.len());
        &self.peeked.make_contiguous()[..available]
    }
}

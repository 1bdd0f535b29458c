//! One row as a CSV file or a workbook holds it.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;

use crate::notice::{Place, Spot, column_letters};
use crate::support::error::{Error, Result};
use crate::table::write::lines::FORMULA_STARTS;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct CellFacts {
    /// A workbook stores it as a number. Its text has a decimal point and no grouping.
    pub(super) is_number: bool,
    /// It lies under a merged cell, and repeats its text.
    pub(super) is_merged: bool,
    pub(super) is_uncalculated: bool,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Record {
    /// The row's number as Excel shows it.
    pub(crate) number: u64,
    pub(super) line: String,
    pub(super) cells: Vec<Range<usize>>,
    /// Empty outside a workbook.
    pub(super) facts: Vec<CellFacts>,
    /// `None` in a workbook.
    pub(super) separator: Option<u8>,
    pub(super) is_hidden: bool,
}

impl Record {
    pub(super) fn clear(&mut self) {
        self.line.clear();
        self.cells.clear();
        self.facts.clear();
    }

    pub(crate) fn push(&mut self, text: &str) {
        self.cells
            .push(self.line.len()..self.line.len() + text.len());
        self.line.push_str(text);
    }

    pub(crate) fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub(super) fn raw(&self, column: usize) -> &str {
        self.cells
            .get(column)
            .and_then(|cell| self.line.get(cell.clone()))
            .unwrap_or_default()
    }

    /// A cell without the wrappings that keep a spreadsheet from changing it.
    #[inline]
    pub(crate) fn text(&self, column: usize) -> &str {
        let text = self.raw(column);
        match text.as_bytes() {
            [first, .., last] if first.is_ascii_alphanumeric() && last.is_ascii_alphanumeric() => {
                text
            }
            _ => unwrapped(text),
        }
    }

    pub(crate) fn texts(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|column| self.text(column))
    }

    #[inline]
    pub(super) fn facts(&self, column: usize) -> CellFacts {
        self.facts.get(column).copied().unwrap_or_default()
    }

    #[cfg(feature = "meter")]
    pub(crate) fn is_number(&self, column: usize) -> bool {
        self.facts(column).is_number
    }

    /// A workbook does not store the empty cells at the end of a row.
    #[cfg(feature = "meter")]
    pub(crate) fn is_of_workbook(&self) -> bool {
        self.separator.is_none()
    }

    pub(crate) fn is_blank(&self) -> bool {
        self.texts().all(str::is_empty) && !self.facts.iter().any(|facts| facts.is_uncalculated)
    }

    #[inline]
    pub(crate) fn check_calculated(&self, column: usize) -> Result<()> {
        if self.facts(column).is_uncalculated {
            return Err(Error::input(format!(
                "the formula in {}{} was never calculated, so the file does not hold its result",
                column_letters(column),
                self.number
            ))
            .help("open the workbook in Excel and save it, or let the script write values"));
        }
        Ok(())
    }
}

fn unwrapped(text: &str) -> &str {
    let text = text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}')
    });
    let guarded = |rest: &&str| {
        rest.starts_with(FORMULA_STARTS) || rest.starts_with(|c: char| c.is_ascii_digit())
    };
    let quoted = || {
        text.strip_prefix("=\"")
            .or_else(|| text.strip_prefix('"'))?
            .strip_suffix('"')
    };
    text.strip_prefix('\'')
        .filter(guarded)
        .or_else(quoted)
        .unwrap_or(text)
}

/// A file, and one of its sheets.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub(crate) path: String,
    pub(crate) sheet: Option<String>,
    pub(crate) is_hidden: bool,
}

impl Origin {
    pub(crate) fn place(&self, spot: Option<Spot>) -> Place {
        Place::File {
            path: self.path.clone(),
            sheet: self.sheet.clone(),
            spot,
        }
    }

    pub(crate) fn row(&self, row: u64) -> Place {
        self.place(Some(Spot::Row(row)))
    }
}

/// Fills in the next row of a sheet; false at its end.
pub(super) type NextRecord<'a> = &'a mut dyn FnMut(&mut Record) -> Result<bool>;

/// The rows of one sheet, with a look at those to come.
pub(crate) struct Records<'a> {
    pub(crate) origin: Arc<Origin>,
    source: NextRecord<'a>,
    ahead: VecDeque<Record>,
    /// A failure while looking ahead waits for its turn.
    ending: Option<Result<()>>,
}

impl<'a> Records<'a> {
    pub(super) fn new(origin: Origin, source: NextRecord<'a>) -> Self {
        Self {
            origin: Arc::new(origin),
            source,
            ahead: VecDeque::new(),
            ending: None,
        }
    }

    #[inline]
    pub(crate) fn next(&mut self, record: &mut Record) -> Result<bool> {
        if let Some(next) = self.ahead.pop_front() {
            *record = next;
            return Ok(true);
        }
        match &self.ending {
            Some(ending) => ending.clone().map(|()| false),
            None => (self.source)(record),
        }
    }

    /// Up to `rows` of the rows to come.
    pub(crate) fn peek(&mut self, rows: usize) -> &[Record] {
        while self.ahead.len() < rows && self.ending.is_none() {
            let mut record = Record::default();
            match (self.source)(&mut record) {
                Ok(true) => self.ahead.push_back(record),
                ending => self.ending = Some(ending.map(drop)),
            }
        }
        let rows = rows.min(self.ahead.len());
        &self.ahead.make_contiguous()[..rows]
    }
}

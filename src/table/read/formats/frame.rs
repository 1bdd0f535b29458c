//! A table that a program hands over, in place of a file.
//!
//! Its rows wait in a nameless temporary file, since a table is read more than once and may be
//! large. Each cell is stored as a byte for its kind, four for its length, and its text.

use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::sync::Arc;

use chrono::{DateTime, SecondsFormat, Utc};

use super::file::TableFile;
use super::origin::Origin;
use super::record::{CellFacts, LONGEST_ROW, Record, Records, VisitSheet};
use crate::market::calendar::in_brussels;
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::sha256;
use crate::support::scratch;

const TEXT: u8 = b't';
const NUMBER: u8 = b'n';
const END_OF_ROW: u8 = b'\n';

/// Books or invoices that a program holds, such as a data frame.
///
/// Its headers and values are read by the same rules as a file's. Give it to a desk in
/// [`TableSettings::frames`](crate::TableSettings::frames).
///
/// # Example
/// ```
/// use flextoe::{CompareOptions, Desk, FrameBuilder, FrameCell, Settings, ToeFiles};
///
/// let mut builder = FrameBuilder::new("<our books>", &["Start", "FSP", "Power kW"])?;
/// builder.push_row([
///     FrameCell::Text("2025-10-02 06:00"),
///     FrameCell::Number("999002109"),
///     FrameCell::Number("3218.232"),
/// ])?;
///
/// let mut settings = Settings::default();
/// settings.books.frames.push(builder.finish()?);
///
/// let files = ToeFiles::new(["samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"]);
/// let result = Desk::new(settings).reconcile_books(&files, &CompareOptions::default())?;
///
/// assert!(result.value.quarter_hours() > 0);
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Clone)]
pub struct Frame {
    pub(super) file: Arc<TableFile>,
    /// The digest of the headers and the cells.
    pub(crate) sha256: String,
}

impl Frame {
    /// Returns the name that stands where a file has its path.
    pub(crate) fn name(&self) -> &str {
        &self.file.label
    }
}

impl fmt::Debug for Frame {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Frame")
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}

/// One cell of a [`Frame`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FrameCell<'a> {
    /// There is no value. That is never the same as zero.
    Empty,
    /// Anything that a CSV file may have, such as a name, a date, or a time without a zone.
    Text(&'a str),
    /// The digits of a number, with a decimal point or an exponent, and without grouping. Unlike
    /// the text `1.234`, it never leaves a doubt about its decimal mark.
    Number(&'a str),
    /// A moment in time.
    Instant(DateTime<Utc>),
}

/// Makes a [`Frame`], a row at a time.
#[derive(Debug)]
pub struct FrameBuilder {
    name: String,
    rows: BufWriter<File>,
    /// The row that is being added. It is only stored once it is whole.
    row: Vec<u8>,
    row_count: u64,
}

impl FrameBuilder {
    /// Starts a frame with these headers. Messages and results call it by `name`.
    ///
    /// # Errors
    /// There is no temporary space.
    pub fn new(name: &str, headers: &[impl AsRef<str>]) -> Result<Self> {
        let file = tempfile::tempfile().map_err(scratch::failure)?;
        let mut builder = Self {
            name: name.into(),
            rows: BufWriter::new(file),
            row: Vec::new(),
            row_count: 0,
        };

        let cells = headers.iter().map(|text| FrameCell::Text(text.as_ref()));
        builder.push_row(cells)?;
        Ok(builder)
    }

    /// Adds a row, with its cells in the order of the headers.
    ///
    /// # Errors
    /// The row has more than a megabyte of text, or there is no temporary space.
    pub fn push_row<'a>(&mut self, cells: impl IntoIterator<Item = FrameCell<'a>>) -> Result<()> {
        self.row.clear();
        for cell in cells {
            match cell {
                FrameCell::Empty => self.push_cell(TEXT, "")?,
                FrameCell::Text(text) => self.push_cell(TEXT, text)?,
                FrameCell::Number(digits) => self.push_cell(NUMBER, digits)?,
                FrameCell::Instant(instant) => self.push_cell(TEXT, &instant_text(instant))?,
            }
        }
        self.row.push(END_OF_ROW);

        self.rows.write_all(&self.row).map_err(scratch::failure)?;
        self.row_count += 1;
        Ok(())
    }

    fn push_cell(&mut self, kind: u8, text: &str) -> Result<()> {
        if self.row.len() + text.len() > LONGEST_ROW {
            let error = Error::input("the row has more than a megabyte of text");
            let place = format!("{}, row {}", self.name, self.row_count + 1);
            return Err(error.at(place).help("leave out the column with that text"));
        }

        self.row.push(kind);
        self.row.extend((text.len() as u32).to_le_bytes());
        self.row.extend(text.as_bytes());
        Ok(())
    }

    /// Ends the frame.
    ///
    /// # Errors
    /// There is no temporary space.
    pub fn finish(self) -> Result<Frame> {
        let rows = self.rows.into_inner();
        let rows = rows.map_err(|failed| scratch::failure(failed.into_error()))?;

        let file = TableFile::of_frame(self.name, rows)?;
        Ok(Frame {
            sha256: sha256(file.bytes()).map_err(scratch::failure)?,
            file: Arc::new(file),
        })
    }
}

/// A column of days or months goes by the date that is written, so that must be the one in
/// Brussels, in whichever zone the program holds the instant.
fn instant_text(instant: DateTime<Utc>) -> String {
    in_brussels(instant).to_rfc3339_opts(SecondsFormat::AutoSi, false)
}

/// Calls `visit` with the rows of a frame. As in a sheet, its header is row 1.
pub(super) fn visit_rows(file: &TableFile, visit: VisitSheet<'_>) -> Result<()> {
    let origin = Origin {
        path: file.label.clone(),
        ..Origin::default()
    };
    let mut reader = RowReader {
        bytes: BufReader::new(file.bytes()),
        text: Vec::new(),
        row_count: 0,
    };

    let mut next = |record: &mut Record| reader.next(record).or_cannot("read", &file.label);
    visit(&mut Records::new(origin, &mut next))
}

struct RowReader<R> {
    bytes: BufReader<R>,
    /// The text of the cell that is being read.
    text: Vec<u8>,
    row_count: u64,
}

impl<R: Read> RowReader<R> {
    /// Fills `record` with the next row. Returns false after the last.
    fn next(&mut self, record: &mut Record) -> io::Result<bool> {
        if self.bytes.fill_buf()?.is_empty() {
            return Ok(false);
        }
        self.row_count += 1;
        record.clear();
        record.number = self.row_count;

        for column in 0.. {
            let [kind] = self.read_array()?;
            if kind == END_OF_ROW {
                break;
            }

            let facts = CellFacts {
                is_number: kind == NUMBER,
                ..CellFacts::default()
            };
            record.push_at(column, self.read_text()?, facts);
        }
        Ok(true)
    }

    fn read_text(&mut self) -> io::Result<&str> {
        let length = u32::from_le_bytes(self.read_array()?);
        self.text.resize(length as usize, 0);
        self.bytes.read_exact(&mut self.text)?;
        str::from_utf8(&self.text).map_err(io::Error::other)
    }

    fn read_array<const LENGTH: usize>(&mut self) -> io::Result<[u8; LENGTH]> {
        let mut bytes = [0; LENGTH];
        self.bytes.read_exact(&mut bytes)?;
        Ok(bytes)
    }
}

//! The one reader for the tables that users bring: books, prices and invoices.

mod delimited;
pub(crate) mod header;
pub(crate) mod number;
mod record;
pub(crate) mod repeated_hour;
pub(crate) mod row;
pub(crate) mod time;
#[cfg(feature = "xlsx")]
mod workbook;

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;

use crate::notice::{Message, Name, Notice, Word};
use crate::support::error::{Error, IoContext, Result};
use crate::support::scratch;
use header::{Header, Search, Wanted};
use number::{DecimalMark, Marks};
use record::{Event, Record};
use row::Row;

pub(crate) struct TableFile {
    pub(crate) label: String,
    file: File,
    start: Vec<u8>,
}

impl TableFile {
    pub(crate) fn open(path: &Path) -> Result<Self> {
        let label = if path == Path::new("-") { "<stdin>".into() } else { path.display().to_string() };
        if path.is_dir() {
            return Err(Error::input(format!("{label} is a folder")).help("name a CSV or XLSX file"));
        }
        // The file is read more than once, which a pipe does not allow.
        let copy = |source: &mut dyn Read| {
            let mut copy = tempfile::tempfile().map_err(scratch::failure)?;
            io::copy(source, &mut copy).and_then(|_| copy.rewind()).or_cannot("read", &label)?;
            Ok::<File, Error>(copy)
        };
        let file = match path {
            _ if path == Path::new("-") => copy(&mut io::stdin())?,
            _ if path.is_file() => File::open(path).or_cannot("read", &label)?,
            _ => copy(&mut File::open(path).or_cannot("read", &label)?)?,
        };
        let mut start = Vec::new();
        (&file).take(4096).read_to_end(&mut start).or_cannot("read", &label)?;
        Ok(Self { label, file, start })
    }

    pub(crate) fn is_xml(&self) -> bool {
        encoding_rs::UTF_8.decode(&self.start).0.trim_start().starts_with('<')
    }

    /// The bytes from the start.
    pub(crate) fn bytes(&self) -> Result<&File> {
        (&self.file).rewind().or_cannot("read", &self.label)?;
        Ok(&self.file)
    }

    /// The whole text, for the one kind of file that is no table.
    pub(crate) fn text(&self) -> Result<impl Read + '_> {
        delimited::decoded(self)
    }

    fn records(&self, wanted: &Wanted<'_>, visit: &mut dyn FnMut(Event<'_>) -> Result<()>) -> Result<()> {
        match self.start.as_slice() {
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Err(Error::input(format!("{} is an old .xls workbook, or has a password", self.label))
                    .help("save it as .xlsx without a password, or as CSV"))
            }
            #[cfg(feature = "xlsx")]
            [b'P', b'K', 3, 4, ..] => workbook::records(self, visit),
            start
                if [&b"PK\x03\x04"[..], b"\x1f\x8b", b"%PDF", b"PAR1"]
                    .iter()
                    .any(|mark| start.starts_with(mark)) =>
            {
                Err(Error::input(format!("{} is no table that can be read", self.label))
                    .help("save it as CSV"))
            }
            _ => delimited::records(self, wanted, visit),
        }
    }

    /// Gives `visit` each row under a header, and says what was read and what was left out.
    pub(crate) fn read(
        &self,
        wanted: &Wanted<'_>,
        mut visit: impl FnMut(&Row<'_>) -> Result<()>,
    ) -> Result<Reading> {
        // The last row may be the one that shows which mark is the decimal one.
        let mut marks = Marks::new(wanted.decimal_mark);
        self.pass(wanted, |header, record| {
            for (name, index) in header.columns().filter(|(name, _)| wanted.numbers.contains(name)) {
                if !record.is_typed(index) {
                    marks.observe(name, record.text(index), record.separator);
                }
            }
            Ok(())
        })?;
        self.pass(wanted, |header, record| visit(&Row { header, record, marks: &marks }))
    }

    fn pass(
        &self,
        wanted: &Wanted<'_>,
        mut visit: impl FnMut(&Header, &Record) -> Result<()>,
    ) -> Result<Reading> {
        let (mut search, mut reading) = (Search::default(), Reading::default());
        let (mut header, mut sheet): (Option<Header>, Option<String>) = (None, None);
        self.records(wanted, &mut |event| {
            match (event, &header) {
                (Event::Sheet(name), _) => {
                    reading.other_sheets.push(Name(name.into()));
                    (header, sheet) = (None, Some(name.into()));
                }
                (Event::Record(record), _) if record.is_blank() => {}
                (Event::Record(record), None) => {
                    header = search.consider(record, wanted, &self.label, sheet.as_deref())?;
                    if let Some(found) = &header {
                        reading.sheets.extend(reading.other_sheets.pop());
                        reading.headers.push(found.clone());
                    }
                }
                (Event::Record(record), Some(known)) if known.is_repeated_by(record) => {}
                (Event::Record(record), Some(known)) if known.is_total(record, wanted) => {
                    reading.totals.push(record.number)
                }
                (Event::Record(record), Some(known)) => {
                    known.check_width(record)?;
                    if known.columns().any(|(_, index)| !record.text(index).is_empty()) {
                        visit(known, record)?;
                    }
                }
            }
            Ok(())
        })?;
        if reading.headers.is_empty() { Err(search.failure(wanted).at(&self.label)) } else { Ok(reading) }
    }
}

/// What a table turned out to hold.
#[derive(Default)]
pub(crate) struct Reading {
    /// One for each sheet that was read.
    pub(crate) headers: Vec<Header>,
    sheets: Vec<Name>,
    other_sheets: Vec<Name>,
    totals: Vec<u64>,
}

impl Reading {
    /// What was left out, so that nobody takes it for read.
    pub(crate) fn left_out(&self, label: &str) -> Vec<Notice> {
        let mut messages = Vec::new();
        if self.sheets.len() + self.other_sheets.len() > 1 {
            messages.push(Message::SheetsRead { sheets: self.sheets.clone() });
        }
        if !self.other_sheets.is_empty() {
            messages.push(Message::SheetsLeftOut { sheets: self.other_sheets.clone() });
        }
        let mut columns: Vec<Name> =
            self.headers.iter().flat_map(Header::unknown).map(|text| Name(text.into())).collect();
        columns.sort();
        columns.dedup();
        if !columns.is_empty() {
            messages.push(Message::ColumnsLeftOut { columns });
        }
        if !self.totals.is_empty() {
            messages.push(Message::RowsLeftOut {
                rows: self.totals.len() as u64,
                reason: Word("row-total".into()),
                numbers: self.totals.clone(),
            });
        }
        messages.into_iter().map(|message| Notice::new(message).in_file(label)).collect()
    }
}

/// How to read a table of the user's own.
#[derive(Debug, Clone, Default)]
pub struct TableOptions {
    /// Our name for a column, and the user's.
    pub(crate) renamed: Vec<(String, String)>,
    pub(crate) decimal_mark: Option<DecimalMark>,
}

impl TableOptions {
    /// Reads the column headed `theirs` as `ours`, such as `power_kw`.
    #[must_use]
    pub fn column(mut self, ours: &str, theirs: &str) -> Self {
        self.renamed.push((ours.into(), theirs.into()));
        self
    }

    /// Settles numbers such as `1,234`, where the file itself does not.
    #[must_use]
    pub fn decimal_mark(mut self, mark: DecimalMark) -> Self {
        self.decimal_mark = Some(mark);
        self
    }
}

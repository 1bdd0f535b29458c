//! Reads CSV and other delimited text: it finds the separator, and splits the rows.

use std::io::Read;

use csv_core::ReadRecordResult;
use encoding_rs::{Encoding, UTF_8};

use super::encoding::{self, BLOCK_SIZE, LONGEST_PARTIAL_CHARACTER};
use super::file::TableFile;
use super::record::{LONGEST_ROW, Record};
use crate::support::error::{Error, IoContext, Result};

/// A table may have a column for each access point, and so be wider than Excel's sheets.
const MOST_CELLS_IN_ROW: usize = 100_000;

/// The separators to try. Of two that fit equally well, the later one wins.
const SEPARATORS: [u8; 4] = [b'|', b'\t', b';', b','];

/// How many rows each separator is tried on.
const ROWS_TO_TRY: usize = 200;

/// Reads the rows of a text file, a block of text at a time.
pub(super) struct DelimitedReader<'a> {
    label: &'a str,
    source: Box<dyn Read + Send + 'a>,
    source_has_ended: bool,
    /// Between blocks, this holds the start of a character whose end is yet to be read.
    undecoded: Vec<u8>,
    /// The text that has been read, of which all before `row_start` has been used.
    text: String,
    row_start: usize,
    rows_read: u64,
    separator: u8,
    /// The parser for rows that have quotes. Other rows are split directly, which is faster.
    quote_parser: csv_core::Reader,
}

impl<'a> DelimitedReader<'a> {
    /// Reads the first block of the file, and finds the separator in it.
    pub(super) fn new(
        file: &'a TableFile,
        encoding: &'static Encoding,
        is_known_heading: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let mut reader = Self {
            label: &file.label,
            source: encoding::decode(file, encoding),
            source_has_ended: false,
            undecoded: Vec::new(),
            text: String::new(),
            row_start: 0,
            rows_read: 0,
            separator: b',',
            quote_parser: csv_core::Reader::default(),
        };
        reader.read_block()?;

        reader.separator = detect_separator(&reader.text, is_known_heading);
        reader.quote_parser = csv_core::ReaderBuilder::new()
            .delimiter(reader.separator)
            .build();
        Ok(reader)
    }

    pub(super) fn separator(&self) -> u8 {
        self.separator
    }

    /// Fills `record` with the next row. Returns false at the end of the file.
    ///
    /// An empty line is a row too, so that rows are numbered as in Excel.
    pub(super) fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            if self.row_start == self.text.len() && self.source_has_ended {
                return Ok(false);
            }

            record.clear();
            if let Some(length) = self.split_row(record)? {
                if record.len() > MOST_CELLS_IN_ROW {
                    return Err(self.row_error("the row has more cells than the limit of 100,000"));
                }

                let row_end = self.row_start + length;
                // One more byte is needed to tell `\r` from `\r\n`.
                if row_end + 1 < self.text.len() || self.source_has_ended {
                    self.move_past_line_end(row_end);
                    record.number = self.rows_read;
                    record.separator = Some(self.separator);
                    return Ok(true);
                }
            }

            self.read_block()?;
        }
    }

    #[inline]
    fn move_past_line_end(&mut self, row_end: usize) {
        let is_crlf = self.text.as_bytes()[row_end..].starts_with(b"\r\n");
        let line_end_length = if is_crlf { 2 } else { 1 };
        self.row_start = self.text.len().min(row_end + line_end_length);
        self.rows_read += 1;
    }

    /// Drops the text that has been used, and appends the next block of the file.
    fn read_block(&mut self) -> Result<()> {
        self.text.drain(..self.row_start);
        self.row_start = 0;
        if self.text.len() > LONGEST_ROW {
            let problem = "the row is longer than the limit of 1 MiB, or a quote is not closed";
            return Err(self.row_error(problem));
        }

        let mut block = self.source.by_ref().take(BLOCK_SIZE as u64);
        let length = block
            .read_to_end(&mut self.undecoded)
            .or_cannot("read", self.label)?;
        self.source_has_ended = length < BLOCK_SIZE;

        let valid_length = Encoding::utf8_valid_up_to(&self.undecoded);
        let (decoded, _) = UTF_8.decode_without_bom_handling(&self.undecoded[..valid_length]);
        self.text.push_str(&decoded);
        self.undecoded.drain(..valid_length);
        if self.undecoded.len() > LONGEST_PARTIAL_CHARACTER {
            return Err(self.row_error("the file has changed while it was read"));
        }
        Ok(())
    }

    /// Splits the next row into `record`, and returns its length without the line end.
    /// Returns `None` if a row with quotes goes on past the text that has been read.
    #[inline]
    fn split_row(&mut self, record: &mut Record) -> Result<Option<usize>> {
        let rest = &self.text[self.row_start..];
        let length = match memchr::memchr3(b'\n', b'\r', b'"', rest.as_bytes()) {
            Some(found) if rest.as_bytes()[found] == b'"' => return self.split_quoted_row(record),
            Some(line_end) => line_end,
            None => rest.len(),
        };

        record.split_line(&rest[..length], self.separator);
        Ok(Some(length))
    }

    /// Does the work of `split_row` for a row that has quotes.
    fn split_quoted_row(&mut self, record: &mut Record) -> Result<Option<usize>> {
        let rest = &self.text.as_bytes()[self.row_start..];
        let mut cell_bytes = vec![0; 256];
        let mut cell_ends = vec![0; 32];
        let mut bytes_read = 0;
        let mut bytes_written = 0;
        let mut cell_count = 0;

        self.quote_parser.reset();
        let reached_end_of_file = loop {
            let is_out_of_text = bytes_read == rest.len();
            if is_out_of_text && !self.source_has_ended {
                return Ok(None);
            }

            let (result, read, written, cells) = self.quote_parser.read_record(
                &rest[bytes_read..],
                &mut cell_bytes[bytes_written..],
                &mut cell_ends[cell_count..],
            );
            bytes_read += read;
            bytes_written += written;
            cell_count += cells;

            match result {
                ReadRecordResult::OutputFull => cell_bytes.resize(cell_bytes.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => cell_ends.resize(cell_ends.len() * 2, 0),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record | ReadRecordResult::End => break is_out_of_text,
            }
        };
        if reached_end_of_file && has_unclosed_quote(rest) {
            return Err(self.row_error("a quote is not closed"));
        }

        let mut cell_start = 0;
        for &cell_end in &cell_ends[..cell_count] {
            record.push(&String::from_utf8_lossy(&cell_bytes[cell_start..cell_end]));
            cell_start = cell_end;
        }

        if reached_end_of_file {
            Ok(Some(bytes_read))
        } else {
            // The parser has also read the first byte of the line end.
            Ok(Some(bytes_read - 1))
        }
    }

    fn row_error(&self, problem: &str) -> Error {
        let row = self.rows_read + 1;
        Error::input(format!("{}, row {row}: {problem}", self.label))
            .help("remove the stray \", or save the table again as CSV")
    }
}

/// Whether the file's last row has a quote that is never closed, and so has swallowed all later
/// lines into one cell.
fn has_unclosed_quote(last_row: &[u8]) -> bool {
    let quotes = memchr::memchr_iter(b'"', last_row).count();
    let has_line_break = memchr::memchr2(b'\r', b'\n', last_row.trim_ascii_end()).is_some();
    quotes % 2 == 1 && has_line_break
}

/// Returns the separator that a `sep=` line names, or else the one under which some row has the
/// most known headings.
fn detect_separator(text: &str, is_known_heading: &dyn Fn(&str) -> bool) -> u8 {
    if let Some(separator) = declared_separator(text) {
        return separator;
    }

    SEPARATORS
        .into_iter()
        .max_by_key(|&separator| {
            let row = best_row(text, separator, is_known_heading);
            // A separator that splits nothing loses to any that does.
            (row.cells > 1, row)
        })
        .unwrap_or(b',')
}

/// Reads a first line such as `sep=;`.
fn declared_separator(text: &str) -> Option<u8> {
    let (keyword, rest) = text
        .trim_start_matches('"')
        .as_bytes()
        .split_at_checked(4)?;
    let separator = *rest.first()?;
    let is_separator = separator.is_ascii_punctuation() || separator == b'\t';
    (keyword.eq_ignore_ascii_case(b"sep=") && is_separator).then_some(separator)
}

/// How much a row looks like a header. The fields are compared in this order.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct RowScore {
    known_headings: usize,
    cells: usize,
    /// A decimal comma splits a row of values into as many cells as a semicolon does its header.
    has_only_words: bool,
}

/// Splits the first rows at `separator`, and scores the one that looks most like a header.
fn best_row(text: &str, separator: u8, is_known_heading: &dyn Fn(&str) -> bool) -> RowScore {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());

    let mut best = RowScore::default();
    for row in reader.into_records().flatten().take(ROWS_TO_TRY) {
        let known_headings = row
            .iter()
            .filter(|cell| !cell.trim_start().starts_with(|c: char| c.is_ascii_digit()))
            .filter(|cell| is_known_heading(cell))
            .count();
        best = best.max(RowScore {
            known_headings,
            cells: row.len(),
            has_only_words: row
                .iter()
                .all(|cell| cell.trim_start().starts_with(char::is_alphabetic)),
        });
        if best.known_headings > 1 {
            break;
        }
    }
    best
}

//! Text tables: their encoding, their separator and their rows.

use std::io::{self, Read};

use csv_core::ReadRecordResult;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::file::TableFile;
use super::record::Record;
use crate::support::error::{Error, IoContext, Result};

const LONGEST_ROW: usize = 1 << 20;
const BLOCK: usize = 256 << 10;

pub(super) fn encoding(file: &TableFile) -> Result<&'static Encoding> {
    Ok(
        match (Encoding::for_bom(&file.start), file.start.as_slice()) {
            (Some((marked, _)), _) => marked,
            (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
            (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
            _ if is_utf8(file.bytes()).or_cannot("read", &file.label)? => UTF_8,
            _ => WINDOWS_1252,
        },
    )
}

pub(super) fn decoded<'a>(
    file: &'a TableFile,
    encoding: &'static Encoding,
) -> Box<dyn Read + Send + 'a> {
    if encoding == UTF_8 && Encoding::for_bom(&file.start).is_none() {
        return Box::new(file.bytes());
    }
    Box::new(
        DecodeReaderBytesBuilder::new()
            .encoding(Some(encoding))
            .strip_bom(true)
            .build(file.bytes()),
    )
}

fn is_utf8(mut bytes: impl Read) -> io::Result<bool> {
    let mut pending = Vec::with_capacity(BLOCK + 4);
    while bytes
        .by_ref()
        .take(BLOCK as u64)
        .read_to_end(&mut pending)?
        > 0
    {
        pending.drain(..Encoding::utf8_valid_up_to(&pending));
        if pending.len() > 3 {
            return Ok(false);
        }
    }
    Ok(pending.is_empty())
}

/// The separator under which some row has the most known headers, unless a `sep=` line names one.
fn separator(start: &str, is_known: &dyn Fn(&str) -> bool) -> u8 {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', named, ..] =
        start.trim_start_matches('"').as_bytes()
        && (named.is_ascii_punctuation() || *named == b'\t')
    {
        return *named;
    }
    let known = |separator: &u8| {
        let rows = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(*separator)
            .from_reader(start.as_bytes());
        let (mut best, mut is_word) = ((0, 0), |cell: &&str| {
            !cell.trim_start().starts_with(|c: char| c.is_ascii_digit()) && is_known(cell)
        });
        for row in rows.into_records().flatten().take(200) {
            best = best.max((row.iter().filter(&mut is_word).count(), row.len()));
            if best.0 > 1 {
                break;
            }
        }
        (best.1 > 1, best)
    };
    [b'|', b'\t', b';', b',']
        .into_iter()
        .max_by_key(known)
        .unwrap_or(b',')
}

pub(super) struct Delimited<'a> {
    label: &'a str,
    bytes: Box<dyn Read + Send + 'a>,
    /// The start of a character whose end is yet to be read.
    cut: Vec<u8>,
    text: String,
    next: usize,
    is_read: bool,
    pub(super) separator: u8,
    number: u64,
    /// For the rows that have quotes.
    parser: csv_core::Reader,
}

impl<'a> Delimited<'a> {
    pub(super) fn new(
        file: &'a TableFile,
        encoding: &'static Encoding,
        is_known: &dyn Fn(&str) -> bool,
    ) -> Result<Self> {
        let (cut, text, parser) = Default::default();
        let mut rows = Self {
            label: &file.label,
            bytes: decoded(file, encoding),
            cut,
            text,
            next: 0,
            is_read: false,
            separator: b',',
            number: 0,
            parser,
        };
        rows.read_more()?;
        rows.separator = separator(&rows.text, is_known);
        rows.parser = csv_core::ReaderBuilder::new()
            .delimiter(rows.separator)
            .build();
        Ok(rows)
    }

    fn refuse(&self, problem: &str) -> Error {
        Error::input(format!(
            "{}, row {}: {problem}",
            self.label,
            self.number + 1
        ))
        .help("remove the stray \", or save the table again as CSV")
    }

    fn read_more(&mut self) -> Result<()> {
        self.text.drain(..std::mem::take(&mut self.next));
        if self.text.len() > LONGEST_ROW {
            return Err(self.refuse("the row is longer than 1 MiB, or a quote is not closed"));
        }
        self.is_read = self
            .bytes
            .by_ref()
            .take(BLOCK as u64)
            .read_to_end(&mut self.cut)
            .or_cannot("read", self.label)?
            < BLOCK;
        let whole = Encoding::utf8_valid_up_to(&self.cut);
        self.text
            .push_str(&UTF_8.decode_without_bom_handling(&self.cut[..whole]).0);
        self.cut.drain(..whole);
        if self.cut.len() > 3 {
            return Err(self.refuse("the file has changed while it was read"));
        }
        Ok(())
    }

    /// Empty lines are rows too, so that rows are numbered as in Excel.
    pub(super) fn next(&mut self, record: &mut Record) -> Result<bool> {
        loop {
            let rest = &self.text[self.next..];
            if rest.is_empty() && self.is_read {
                return Ok(false);
            }
            record.clear();
            let length = match memchr::memchr3(b'\n', b'\r', b'"', rest.as_bytes()) {
                Some(quote) if rest.as_bytes()[quote] == b'"' => self.split_quoted(record)?,
                end => Some(split(
                    &rest[..end.unwrap_or(rest.len())],
                    self.separator,
                    record,
                )),
            };
            let end = length.map(|length| self.next + length);
            // The next byte is needed too, to know the end of the line.
            let Some(end) = end.filter(|end| end + 1 < self.text.len() || self.is_read) else {
                self.read_more()?;
                continue;
            };
            self.next = self.text.len().min(
                end + if self.text.as_bytes()[end..].starts_with(b"\r\n") {
                    2
                } else {
                    1
                },
            );
            self.number += 1;
            (record.number, record.separator) = (self.number, Some(self.separator));
            return Ok(true);
        }
    }

    /// The length of the row without its line end; `None` if it goes on past what has been read.
    fn split_quoted(&mut self, record: &mut Record) -> Result<Option<usize>> {
        let rest = &self.text.as_bytes()[self.next..];
        let (mut cells, mut ends) = (vec![0; 256], vec![0; 32]);
        let (mut read, mut written, mut count) = (0, 0, 0);
        self.parser.reset();
        let is_last = loop {
            let is_last = read == rest.len();
            if is_last && !self.is_read {
                return Ok(None);
            }
            let (result, more_read, more_written, more_ends) =
                self.parser
                    .read_record(&rest[read..], &mut cells[written..], &mut ends[count..]);
            (read, written, count) = (read + more_read, written + more_written, count + more_ends);
            match result {
                ReadRecordResult::OutputFull => cells.resize(cells.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => ends.resize(ends.len() * 2, 0),
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::Record | ReadRecordResult::End => break is_last,
            }
        };
        // A quote that is never closed swallows all later rows into one cell.
        if is_last
            && memchr::memchr_iter(b'"', rest).count() % 2 == 1
            && rest
                .trim_ascii_end()
                .iter()
                .any(|byte| b"\r\n".contains(byte))
        {
            return Err(self.refuse("a quote is not closed"));
        }
        let mut start = 0;
        for &end in &ends[..count] {
            record.push(&String::from_utf8_lossy(&cells[start..end]));
            start = end;
        }
        Ok(Some(if is_last { read } else { read - 1 }))
    }
}

#[inline]
fn split(line: &str, separator: u8, record: &mut Record) -> usize {
    record.line.push_str(line);
    let mut start = 0;
    for end in memchr::memchr_iter(separator, line.as_bytes()) {
        record.cells.push(start..end);
        start = end + 1;
    }
    record.cells.push(start..line.len());
    line.len()
}

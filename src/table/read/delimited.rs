//! Text tables: their encoding and separator.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::TableFile;
use super::header::Wanted;
use super::record::{Event, Record};
use crate::support::error::{Error, IoContext, Result};

const LONGEST_ROW: usize = 1 << 20;

pub(super) fn decoded(file: &TableFile) -> Result<impl Read + '_> {
    let encoding = match (Encoding::for_bom(&file.start), file.start.as_slice()) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, 1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, 0, 1..=255, ..]) => UTF_16BE,
        _ if is_utf8(file.bytes()?).or_cannot("read", &file.label)? => UTF_8,
        _ => WINDOWS_1252,
    };
    Ok(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(file.bytes()?))
}

fn is_utf8(mut bytes: impl Read) -> io::Result<bool> {
    let mut pending = Vec::new();
    while bytes.by_ref().take(64 << 10).read_to_end(&mut pending)? > 0 {
        match str::from_utf8(&pending) {
            Ok(_) => pending.clear(),
            Err(cut) if cut.error_len().is_none() => drop(pending.drain(..cut.valid_up_to())),
            Err(_) => return Ok(false),
        }
    }
    Ok(pending.is_empty())
}

fn reader<R: Read>(text: R, separator: u8) -> csv::Reader<R> {
    csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(separator).from_reader(text)
}

/// The separator under which some row has the most known headers, unless a `sep=` line names one.
fn separator(start: &[u8], wanted: &Wanted<'_>) -> u8 {
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', named, ..] =
        start.strip_prefix(b"\"").unwrap_or(start)
        && (named.is_ascii_punctuation() || *named == b'\t')
    {
        return *named;
    }
    let known = |separator: &u8| {
        let rows = reader(start, *separator).into_records().flatten().take(200);
        rows.map(|row| (row.iter().filter(|cell| wanted.recognise(cell).is_some()).count(), row.len())).max()
    };
    [b'|', b'\t', b';', b','].into_iter().max_by_key(known).unwrap_or(b',')
}

pub(super) fn records(
    file: &TableFile,
    wanted: &Wanted<'_>,
    visit: &mut dyn FnMut(Event<'_>) -> Result<()>,
) -> Result<()> {
    let (mut text, mut start) = (decoded(file)?, Vec::new());
    text.by_ref().take(64 << 10).read_to_end(&mut start).or_cannot("read", &file.label)?;
    let separator = separator(&start, wanted);
    let lines = Lines {
        text: BufReader::new(Cursor::new(start).chain(text)),
        line: 0,
        last: b'\n',
        in_row: 0,
        quotes: 0,
        ended: false,
    };
    let mut rows = reader(lines, separator);
    let mut record = Record { separator: Some(separator), ..Record::default() };
    loop {
        let before = rows.get_ref().line;
        let more = rows.read_record(&mut record.cells).map_err(|cause| {
            Error::input(format!("{}, row {}: {cause}", file.label, before + 1))
                .help("save the table again as CSV")
        })?;
        if !more {
            return Ok(());
        }
        let lines = rows.get_mut();
        // A quote that is never closed swallows all later rows into one cell.
        if lines.ended && lines.quotes % 2 == 1 && record.cells.as_slice().trim_end().contains(['\n', '\r']) {
            return Err(Error::input(format!("{}, row {}: a quote is not closed", file.label, before + 1))
                .help("remove the stray \", or save the table again as CSV"));
        }
        (record.number, lines.in_row, lines.quotes) = (lines.line, 0, 0);
        visit(Event::Record(&record))?;
    }
}

/// Hands out a line at a time, so that the line count is exact: the CSV parser passes over empty lines silently.
struct Lines<R> {
    text: R,
    line: u64,
    last: u8,
    /// The bytes and the quotes since the last whole row.
    in_row: usize,
    quotes: usize,
    ended: bool,
}

impl<R: BufRead> Read for Lines<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let ahead = self.text.fill_buf()?;
        let length = memchr::memchr2(b'\n', b'\r', ahead).map_or(ahead.len(), |end| end + 1).min(out.len());
        out[..length].copy_from_slice(&ahead[..length]);
        self.text.consume(length);
        let Some(&last) = out[..length].last() else {
            self.ended = true;
            return Ok(0);
        };
        self.line += u64::from(self.last == b'\n' || (self.last == b'\r' && out[0] != b'\n'));
        self.last = last;
        self.in_row += length;
        self.quotes += memchr::memchr_iter(b'"', &out[..length]).count();
        if self.in_row > LONGEST_ROW {
            return Err(io::Error::other("the row is longer than 1 MiB, or a quote is not closed"));
        }
        Ok(length)
    }
}

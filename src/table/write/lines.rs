//! The formats with one line per row: CSV in both styles, and JSON Lines.

use std::io::{self, Write};

use super::cell::{Cell, Column};
use super::labels::Labels;
use super::sink::{Out, Sink};
use super::style::CsvStyle;
use crate::market::quantity::write_fixed;
use crate::support::text::printable;

const FLUSH_AT: usize = 256 << 10;
/// A spreadsheet runs a cell that starts with one of these.
pub(crate) const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

pub(crate) struct Lines<'a> {
    out: Out<'a>,
    encoder: Encoder,
    pending: Vec<u8>,
    /// The leading cells, encoded, and how many they are.
    lead: (Vec<u8>, usize),
}

struct Encoder {
    /// `None` is JSON.
    style: Option<CsvStyle>,
    /// Each column, with the bytes that go before its value.
    columns: Vec<(Column, Vec<u8>)>,
    row_end: &'static [u8],
    labels: Labels,
}

impl<'a> Lines<'a> {
    pub(crate) fn new(out: Out<'a>, columns: &[Column], style: Option<CsvStyle>) -> Self {
        let (start, separator, row_end) = match style {
            Some(CsvStyle::Standard) => ("", ",", "\n"),
            Some(CsvStyle::ExcelBe) => ("\u{feff}", ";", "\r\n"),
            None => ("", ",", "}\n"),
        };
        let before = |index: usize, column: Column| match (style, index) {
            (Some(_), 0) => String::new(),
            (Some(_), _) => separator.into(),
            (None, _) => format!(
                "{}\"{}\":",
                if index == 0 { "{" } else { separator },
                column.name
            ),
        };
        let names: Vec<&str> = columns.iter().map(|column| column.name).collect();
        let header = style
            .map(|_| format!("{start}{}{row_end}", names.join(separator)))
            .unwrap_or_default();
        let columns = columns
            .iter()
            .enumerate()
            .map(|(index, &column)| (column, before(index, column).into()))
            .collect();
        let encoder = Encoder {
            style,
            columns,
            row_end: row_end.as_bytes(),
            labels: Labels::default(),
        };
        Self {
            out,
            encoder,
            pending: header.into(),
            lead: (Vec::new(), 0),
        }
    }
}

impl Encoder {
    #[inline]
    fn encode(&mut self, cells: &[Cell], first_column: usize, out: &mut Vec<u8>) -> io::Result<()> {
        let mark = if self.style == Some(CsvStyle::ExcelBe) {
            b','
        } else {
            b'.'
        };
        for (cell, (column, before)) in cells.iter().zip(&self.columns[first_column..]) {
            match before[..] {
                [separator] => out.push(separator),
                _ => out.extend_from_slice(before),
            }
            match (cell, self.style) {
                (&Cell::Number { units, scale }, _) => write_fixed(out, units, scale.into(), mark),
                (&Cell::Time(seconds), Some(_)) => {
                    out.extend_from_slice(self.labels.get(seconds, column.kind).as_bytes())
                }
                (&Cell::Time(seconds), None) => {
                    serde_json::to_writer(&mut *out, self.labels.get(seconds, column.kind))?
                }
                (Cell::Empty, Some(_)) => {}
                (Cell::Empty, None) => out.extend_from_slice(b"null"),
                (Cell::Text(text), Some(_)) => csv_text(text, out)?,
                (Cell::Text(text), None) => serde_json::to_writer(&mut *out, text)?,
            }
        }
        Ok(())
    }
}

fn csv_text(text: &str, out: &mut Vec<u8>) -> io::Result<()> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'-';
    if text.bytes().all(is_plain) && !text.starts_with('-') {
        return out.write_all(text.as_bytes());
    }
    let text = printable(text);
    let guard = if text.trim_start().starts_with(FORMULA_STARTS) {
        "'"
    } else {
        ""
    };
    // Either separator is quoted: which one splits a line is up to the reader's Windows settings.
    if !text.contains([',', ';', '"']) {
        return out
            .write_all(guard.as_bytes())
            .and_then(|()| out.write_all(text.as_bytes()));
    }
    let mut quoting = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(&mut *out);
    quoting.write_record([format!("{guard}{text}")])?;
    drop(quoting);
    // The cell is not the end of its line.
    out.pop();
    Ok(())
}

impl Sink for Lines<'_> {
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.lead.0.clear();
        self.lead.1 = cells.len();
        self.encoder.encode(cells, 0, &mut self.lead.0)
    }

    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.pending.extend_from_slice(&self.lead.0);
        self.encoder.encode(cells, self.lead.1, &mut self.pending)?;
        self.pending.extend_from_slice(self.encoder.row_end);
        if self.pending.len() >= FLUSH_AT {
            self.out.write_all(&self.pending)?;
            self.pending.clear();
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.out.write_all(&self.pending)?;
        self.out.flush()
    }
}

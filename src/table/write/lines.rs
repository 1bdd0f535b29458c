//! The formats with one line per row: CSV in both styles, and JSON Lines.

use std::io::{self, Write};

use rayon::prelude::*;

use super::cell::Cell;
use super::column::{Column, ColumnType};
use super::sink::{Out, Sink};
use super::style::CsvStyle;
use super::time_labels::TimeLabels;
use crate::market::fixed_point::write_fixed;
use crate::support::text::printable;

/// Rows are written out once they take this many bytes.
const BUFFER_SIZE: usize = 256 * 1024;
/// More cores than this would only wait for the one that writes.
const MOST_CORES: usize = 4;
/// A spreadsheet runs a cell as a formula if it starts with one of these.
pub(crate) const FORMULA_STARTS: [char; 4] = ['=', '+', '-', '@'];

/// A format with one line per row.
#[derive(Clone, Copy)]
pub(super) enum LineFormat {
    Csv(CsvStyle),
    Json,
}

impl LineFormat {
    fn separator(self) -> &'static str {
        match self {
            Self::Csv(CsvStyle::ExcelBe) => ";",
            Self::Csv(CsvStyle::Standard) | Self::Json => ",",
        }
    }

    fn decimal_mark(self) -> u8 {
        match self {
            Self::Csv(CsvStyle::ExcelBe) => b',',
            Self::Csv(CsvStyle::Standard) | Self::Json => b'.',
        }
    }

    fn row_end(self) -> &'static str {
        match self {
            Self::Csv(CsvStyle::Standard) => "\n",
            Self::Csv(CsvStyle::ExcelBe) => "\r\n",
            Self::Json => "}\n",
        }
    }

    /// Returns what goes before the first row.
    fn header(self, columns: &[Column]) -> String {
        let byte_order_mark = match self {
            Self::Csv(CsvStyle::Standard) => "",
            Self::Csv(CsvStyle::ExcelBe) => "\u{feff}",
            Self::Json => return String::new(),
        };
        let names: Vec<&str> = columns.iter().map(|column| column.name).collect();
        let names = names.join(self.separator());
        format!("{byte_order_mark}{names}{}", self.row_end())
    }

    /// Returns what goes before each value of the column at this index.
    fn prefix(self, index: usize, name: &str) -> String {
        match self {
            Self::Csv(_) if index == 0 => String::new(),
            Self::Csv(_) => self.separator().into(),
            Self::Json if index == 0 => format!("{{\"{name}\":"),
            Self::Json => format!("{}\"{name}\":", self.separator()),
        }
    }
}

/// Writes rows as CSV or as JSON Lines.
pub(super) struct LineSink<'a> {
    out: Out<'a>,
    /// The lines that have not been written out yet.
    lines: LineBuffer,
    /// A buffer for each core, once [`write_shares`](Self::write_shares) has needed those.
    shares: Vec<LineBuffer>,
}

impl<'a> LineSink<'a> {
    pub(super) fn new(out: Out<'a>, columns: &[Column], format: LineFormat) -> Self {
        let lines = LineBuffer {
            encoder: Encoder::new(columns, format),
            row_end: format.row_end().as_bytes(),
            bytes: format.header(columns).into_bytes(),
            leading_bytes: Vec::new(),
            leading_ends: Vec::new(),
        };
        Self {
            out,
            lines,
            shares: Vec::new(),
        }
    }

    /// Divides the items over the cores, and writes the rows of each share in their order.
    pub(super) fn write_shares<T: Sync>(
        &mut self,
        items: &[T],
        write: impl Fn(&[T], &mut dyn Sink) -> io::Result<()> + Sync,
    ) -> io::Result<()> {
        self.lines.move_to(&mut self.out)?;
        if self.shares.is_empty() {
            let cores = rayon::current_num_threads().min(MOST_CORES);
            self.shares = vec![self.lines.clone(); cores];
        }

        let share_size = items.len().div_ceil(self.shares.len()).max(1);
        items
            .par_chunks(share_size)
            .zip(&mut self.shares)
            .try_for_each(|(share, lines)| write(share, lines))?;

        for lines in &mut self.shares {
            lines.move_to(&mut self.out)?;
        }
        Ok(())
    }
}

impl Sink for LineSink<'_> {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.lines.set_leading_cells(cells)
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.lines.write_row(cells)?;
        if self.lines.bytes.len() >= BUFFER_SIZE {
            self.lines.move_to(&mut self.out)?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.lines.move_to(&mut self.out)?;
        self.out.flush()
    }
}

/// Lines in memory.
// Each core has one, and two that shared a line of the processor's cache would slow each other.
#[derive(Clone)]
#[repr(align(128))]
struct LineBuffer {
    encoder: Encoder,
    row_end: &'static [u8],
    bytes: Vec<u8>,
    /// The leading cells, already encoded.
    leading_bytes: Vec<u8>,
    /// Where each of those cells ends in `leading_bytes`.
    leading_ends: Vec<usize>,
}

impl LineBuffer {
    fn move_to(&mut self, out: &mut Out<'_>) -> io::Result<()> {
        out.write_all(&self.bytes)?;
        self.bytes.clear();
        Ok(())
    }
}

impl Sink for LineBuffer {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.update_leading_cells(cells, 0)
    }

    fn update_leading_cells(&mut self, cells: &[Cell], unchanged: usize) -> io::Result<()> {
        self.leading_ends.truncate(unchanged);
        let kept_length = self.leading_ends.last().copied().unwrap_or(0);
        self.leading_bytes.truncate(kept_length);

        for column in self.leading_ends.len()..cells.len() {
            let cell = &cells[column..=column];
            self.encoder.encode(cell, column, &mut self.leading_bytes)?;
            self.leading_ends.push(self.leading_bytes.len());
        }
        Ok(())
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.bytes.extend_from_slice(&self.leading_bytes);
        self.encoder
            .encode(cells, self.leading_ends.len(), &mut self.bytes)?;
        self.bytes.extend_from_slice(self.row_end);
        Ok(())
    }

    /// The lines stay here until they are moved.
    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

/// Turns cells into bytes.
#[derive(Clone)]
struct Encoder {
    format: LineFormat,
    decimal_mark: u8,
    columns: Vec<LineColumn>,
    times: TimeLabels,
}

#[derive(Clone)]
struct LineColumn {
    column_type: ColumnType,
    /// The bytes that go before each value: a separator, and in JSON the column's name.
    prefix: Vec<u8>,
}

impl Encoder {
    fn new(columns: &[Column], format: LineFormat) -> Self {
        let mut line_columns = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            line_columns.push(LineColumn {
                column_type: column.kind,
                prefix: format.prefix(index, column.name).into_bytes(),
            });
        }
        Self {
            format,
            decimal_mark: format.decimal_mark(),
            columns: line_columns,
            times: TimeLabels::default(),
        }
    }

    /// Appends cells to `out`. The first of them is in the column at index `first_column`.
    #[inline]
    fn encode(&mut self, cells: &[Cell], first_column: usize, out: &mut Vec<u8>) -> io::Result<()> {
        for (cell, column) in cells.iter().zip(&self.columns[first_column..]) {
            // Pushing a single byte is quicker than copying a slice.
            match column.prefix[..] {
                [separator] => out.push(separator),
                _ => out.extend_from_slice(&column.prefix),
            }

            match (cell, self.format) {
                (&Cell::Number { units, scale }, _) => {
                    write_fixed(out, units, scale.into(), self.decimal_mark);
                }
                (&Cell::Time(seconds), LineFormat::Csv(_)) => {
                    let label = self.times.get(seconds, column.column_type);
                    out.extend_from_slice(label.as_bytes());
                }
                (&Cell::Time(seconds), LineFormat::Json) => {
                    let label = self.times.get(seconds, column.column_type);
                    serde_json::to_writer(&mut *out, label)?;
                }
                (Cell::Text(text), LineFormat::Csv(_)) => write_csv_text(text, out)?,
                (Cell::Text(text), LineFormat::Json) => serde_json::to_writer(&mut *out, text)?,
                (Cell::Empty, LineFormat::Csv(_)) => {}
                (Cell::Empty, LineFormat::Json) => out.extend_from_slice(b"null"),
            }
        }
        Ok(())
    }
}

/// Appends text as one CSV cell that a spreadsheet neither splits nor runs as a formula.
fn write_csv_text(text: &str, out: &mut Vec<u8>) -> io::Result<()> {
    if is_plain(text) {
        return out.write_all(text.as_bytes());
    }

    let text = printable(text);
    let looks_like_formula = text.trim_start().starts_with(FORMULA_STARTS);
    let formula_guard = if looks_like_formula { "'" } else { "" };

    // Both separators are quoted in both styles, because the reader's Windows settings decide
    // which one splits a line.
    if text.contains([',', ';', '"']) {
        return write_quoted(&format!("{formula_guard}{text}"), out);
    }
    out.write_all(formula_guard.as_bytes())?;
    out.write_all(text.as_bytes())
}

/// Whether text can be written as it is. This quick test passes the numbers and names in keys.
fn is_plain(text: &str) -> bool {
    let has_only_plain_bytes = text
        .bytes()
        .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    has_only_plain_bytes && !text.starts_with('-')
}

fn write_quoted(text: &str, out: &mut Vec<u8>) -> io::Result<()> {
    let mut writer = csv::WriterBuilder::new()
        .quote_style(csv::QuoteStyle::Always)
        .from_writer(&mut *out);
    writer.write_record([text])?;
    drop(writer);

    // The CSV writer ended its record with a newline, but more cells may follow on this line.
    out.pop();
    Ok(())
}

//! Rows as sheets of an Excel workbook.

use std::borrow::BorrowMut;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_xlsxwriter::{
    Color, DocProperties, ExcelDateTime, Format, FormatAlign, Worksheet, XlsxError,
};

use super::cell::Cell;
use super::column::{Column, ColumnType};
use super::sink::{Out, Sink};
use super::time_labels::TimeLabels;
use crate::market::fixed_point::fixed;
use crate::support::text::shorten;

/// Excel's limit on the rows of a sheet, including the header.
const MAX_ROWS: u32 = 1_048_576;
/// Excel keeps 15 digits of a number, so only units below this limit stay exact.
const EXACT_UNITS_LIMIT: u128 = 10_u128.pow(15);
/// Longer text is cut, so that it fits a cell.
const MAX_TEXT_CHARS: usize = 16_000;
const HEADER_BACKGROUND: Color = Color::RGB(0xe8_edf2);

/// A workbook that holds any number of tables, each on its own sheets.
pub(crate) struct Workbook {
    inner: rust_xlsxwriter::Workbook,
    /// This is Excel's limit, except in tests.
    rows_per_sheet: u32,
}

impl Default for Workbook {
    fn default() -> Self {
        Self {
            inner: rust_xlsxwriter::Workbook::new(),
            rows_per_sheet: MAX_ROWS,
        }
    }
}

impl Workbook {
    /// Writes the workbook with all its sheets.
    pub(crate) fn save(&mut self, out: Out<'_>) -> io::Result<()> {
        let mut writer = DeferredErrorWriter {
            out,
            result: Ok(()),
        };
        catch_failure(|| {
            // The date is fixed, so that the same rows give the same bytes.
            let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
            let properties = DocProperties::new().set_creation_datetime(&created);
            self.inner.set_properties(&properties);
            self.inner.save_to_writer(&mut writer)
        })?;
        writer.finish()
    }

    fn last_sheet(&mut self) -> Option<&mut Worksheet> {
        self.inner.worksheets_mut().last_mut()
    }
}

/// A writer that reports its first error only when it is finished.
///
/// The zip writer must not see that error: it would hide the cause, and complain on standard
/// error.
struct DeferredErrorWriter<'a> {
    out: Out<'a>,
    result: io::Result<()>,
}

impl DeferredErrorWriter<'_> {
    fn finish(mut self) -> io::Result<()> {
        self.result?;
        self.out.flush()
    }
}

impl Write for DeferredErrorWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.result.is_ok() {
            self.result = self.out.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Calls into `rust_xlsxwriter`, and turns its errors and its panics into I/O errors.
///
/// That crate keeps rows in a temporary file, and panics when the file cannot be written.
fn catch_failure<T>(work: impl FnOnce() -> Result<T, XlsxError>) -> io::Result<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(XlsxError::IoError(cause))) => Err(cause),
        Ok(Err(cause)) => Err(io::Error::other(cause)),
        Err(_panic) => {
            let message = format!(
                "the temporary folder {} is full or cannot be written; \
                 TMPDIR (TEMP on Windows) names another",
                std::env::temp_dir().display()
            );
            Err(io::Error::new(io::ErrorKind::StorageFull, message))
        }
    }
}

/// Writes one table to a workbook. Past Excel's last row, it goes on to a further sheet.
///
/// `W` is a `Workbook` if this is its only table, and a `&mut Workbook` if there are others.
pub(super) struct XlsxSink<'a, W> {
    workbook: W,
    /// Where to save the workbook, if this is its only table.
    out: Option<Out<'a>>,
    /// The name of the first sheet. Further sheets add their number to it.
    name: String,
    columns: Vec<SheetColumn>,
    times: TimeLabels,
    leading_cells: Vec<Cell>,
    sheet_count: u32,
    /// The index of the next row on the current sheet. The header is row 0.
    next_row: u32,
}

impl<'a, W: BorrowMut<Workbook>> XlsxSink<'a, W> {
    pub(super) fn new(
        workbook: W,
        out: Option<Out<'a>>,
        name: &str,
        columns: &[Column],
    ) -> io::Result<Self> {
        let columns = (0..)
            .zip(columns)
            .map(|(index, column)| SheetColumn::new(index, column))
            .collect();
        let mut sink = Self {
            workbook,
            out,
            name: name.into(),
            columns,
            times: TimeLabels::default(),
            leading_cells: Vec::new(),
            sheet_count: 0,
            next_row: 0,
        };
        catch_failure(|| sink.begin_sheet())?;
        Ok(sink)
    }

    /// Adds a sheet, and writes its header.
    fn begin_sheet(&mut self) -> Result<(), XlsxError> {
        self.sheet_count += 1;
        self.next_row = 1;
        let name = match self.sheet_count {
            1 => self.name.clone(),
            number => format!("{} {number}", self.name),
        };

        let workbook: &mut Workbook = self.workbook.borrow_mut();
        let sheet = workbook.inner.add_worksheet_with_constant_memory()?;
        sheet.set_name(name)?;
        sheet.set_freeze_panes(1, 0)?;

        let header_format = Format::new()
            .set_bold()
            .set_background_color(HEADER_BACKGROUND)
            .set_align(FormatAlign::Left);
        for column in &self.columns {
            sheet.set_column_width(column.index, column.width())?;
            sheet.write_string_with_format(0, column.index, column.name, &header_format)?;
        }
        Ok(())
    }

    /// Gives the current sheet a filter over all its rows.
    fn end_sheet(&mut self) -> Result<(), XlsxError> {
        let last_row = self.next_row - 1;
        let last_column = self.columns.last().map_or(0, |column| column.index);
        if let Some(sheet) = self.workbook.borrow_mut().last_sheet() {
            sheet.autofilter(0, 0, last_row, last_column)?;
        }
        Ok(())
    }

    fn append_row(&mut self, cells: &[Cell]) -> Result<(), XlsxError> {
        if self.next_row == self.workbook.borrow().rows_per_sheet {
            self.end_sheet()?;
            self.begin_sheet()?;
        }
        let Some(sheet) = self.workbook.borrow_mut().last_sheet() else {
            return Ok(());
        };

        let all_cells = self.leading_cells.iter().chain(cells);
        for (column, cell) in self.columns.iter().zip(all_cells) {
            column.write_cell(sheet, self.next_row, cell, &mut self.times)?;
        }
        self.next_row += 1;
        Ok(())
    }
}

impl<W: BorrowMut<Workbook>> Sink for XlsxSink<'_, W> {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.leading_cells = cells.to_vec();
        Ok(())
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        catch_failure(|| self.append_row(cells))
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        catch_failure(|| self.end_sheet())?;
        match self.out.take() {
            Some(out) => self.workbook.borrow_mut().save(out),
            None => Ok(()),
        }
    }
}

/// A column, with its place on the sheet and the format of its cells.
struct SheetColumn {
    index: u16,
    name: &'static str,
    column_type: ColumnType,
    format: Format,
}

impl SheetColumn {
    fn new(index: u16, column: &Column) -> Self {
        let number_format = match column.kind {
            ColumnType::Text | ColumnType::Party | ColumnType::Local => "@".into(),
            ColumnType::Count => "0".into(),
            ColumnType::Fixed { scale, .. } => format!("0.{}", "0".repeat(scale.into())),
            ColumnType::Exact => "0.00##########".into(),
            ColumnType::Utc => "yyyy-mm-dd hh:mm".into(),
        };
        Self {
            index,
            name: column.name,
            column_type: column.kind,
            format: Format::new().set_num_format(number_format),
        }
    }

    /// Guesses the width in characters, since the rows are written before all of them are known.
    fn width(&self) -> u32 {
        let content_width = match (self.column_type, self.name) {
            (_, "left" | "right" | "file" | "message" | "help") => 40,
            (ColumnType::Text, name) if name.starts_with(char::is_uppercase) => 36,
            (ColumnType::Local, _) | (_, "period" | "contract" | "name") => 26,
            (ColumnType::Utc, _) | (_, "access_point" | "ean" | "hint" | "rule") => 20,
            _ => 13,
        };
        // The header also holds the button of the filter.
        let header_width = self.name.len() as u32 + 4;
        header_width.max(content_width)
    }

    fn write_cell(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        cell: &Cell,
        times: &mut TimeLabels,
    ) -> Result<(), XlsxError> {
        match *cell {
            Cell::Empty => {}
            Cell::Text(ref text) => {
                let text = shorten(text, MAX_TEXT_CHARS);
                sheet.write_string_with_format(row, self.index, text, &self.format)?;
            }
            Cell::Number { units, scale } => self.write_number(sheet, row, units, scale)?,
            Cell::Time(seconds) if self.column_type == ColumnType::Utc => {
                let time = ExcelDateTime::from_timestamp(seconds)?;
                sheet.write_datetime_with_format(row, self.index, time, &self.format)?;
            }
            // A local time is written as text. An Excel time has no offset, and only the offset
            // tells the two 02:00s of October's clock change apart.
            Cell::Time(seconds) => {
                let label = times.get(seconds, self.column_type);
                sheet.write_string_with_format(row, self.index, label, &self.format)?;
            }
        }
        Ok(())
    }

    /// Writes a number. One that Excel would round becomes text, except in a `ColumnType::Exact`.
    fn write_number(
        &self,
        sheet: &mut Worksheet,
        row: u32,
        units: i128,
        scale: u8,
    ) -> Result<(), XlsxError> {
        let digits = fixed(units, scale.into());
        let stays_a_number =
            units.unsigned_abs() < EXACT_UNITS_LIMIT || self.column_type == ColumnType::Exact;

        if stays_a_number && let Ok(number) = digits.parse::<f64>() {
            sheet.write_number_with_format(row, self.index, number, &self.format)?;
        } else {
            sheet.write_string(row, self.index, digits)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use calamine::Reader;

    use super::*;

    /// Describes each sheet of a workbook by its name and its first column.
    fn describe_sheets(bytes: Vec<u8>) -> Vec<String> {
        let mut workbook = calamine::Xlsx::new(io::Cursor::new(bytes)).unwrap();
        let mut sheets = Vec::new();
        for (name, cells) in workbook.worksheets() {
            let first_column: Vec<String> = cells.rows().map(|row| row[0].to_string()).collect();
            sheets.push(format!("{name}: {}", first_column.join(" ")));
        }
        sheets
    }

    #[test]
    fn rows_past_the_limit_go_to_further_sheets() {
        let workbook = Workbook {
            rows_per_sheet: 3,
            ..Workbook::default()
        };
        let mut bytes = Vec::new();
        let out = Box::new(&mut bytes);
        let mut sink = XlsxSink::new(workbook, Some(out), "rows", &[Column::count("n")]).unwrap();

        for number in 1..=5_u64 {
            sink.write_row(&[number.into()]).unwrap();
        }
        Box::new(sink).finish().unwrap();

        assert_eq!(
            describe_sheets(bytes),
            ["rows: n 1 2", "rows 2: n 3 4", "rows 3: n 5"]
        );
    }
}

//! Excel workbooks.

use std::borrow::BorrowMut;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use rust_xlsxwriter::{Color, DocProperties, ExcelDateTime, Format, FormatAlign, XlsxError};

use super::cell::{Cell, Column, Kind};
use super::labels::Labels;
use super::sink::{Out, Sink};
use crate::market::quantity::fixed;
use crate::support::text::shorten;

/// Excel's limit, with the header.
const ROWS: u32 = 1_048_576;
/// Excel keeps 15 digits of a number.
const EXACT_BELOW: u128 = 10_u128.pow(15);

/// Any number of tables, each on its own sheets.
pub(crate) struct Workbook {
    book: rust_xlsxwriter::Workbook,
    rows_per_sheet: u32,
}

impl Default for Workbook {
    fn default() -> Self {
        Self {
            book: rust_xlsxwriter::Workbook::new(),
            rows_per_sheet: ROWS,
        }
    }
}

/// The writer keeps rows in a temporary file, and panics when that cannot be written.
fn guarded<T>(work: impl FnOnce() -> Result<T, XlsxError>) -> io::Result<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(Ok(value)) => Ok(value),
        Ok(Err(XlsxError::IoError(cause))) => Err(cause),
        Ok(Err(cause)) => Err(io::Error::other(cause)),
        Err(_) => {
            let folder = std::env::temp_dir();
            let message = format!(
                "the temporary folder {} is full or cannot be written; TMPDIR (TEMP on Windows) names another",
                folder.display()
            );
            Err(io::Error::new(io::ErrorKind::StorageFull, message))
        }
    }
}

/// Keeps the first failure from the zip writer, which would hide its cause and complain on standard error.
struct Patient<'a> {
    out: Out<'a>,
    outcome: io::Result<()>,
}

impl Write for Patient<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.outcome.is_ok() {
            self.outcome = self.out.write_all(bytes);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Workbook {
    pub(crate) fn save(&mut self, out: Out<'_>) -> io::Result<()> {
        let mut out = Patient {
            out,
            outcome: Ok(()),
        };
        guarded(|| {
            // A fixed date, so that the same rows give the same bytes.
            let created = ExcelDateTime::from_ymd(2000, 1, 1)?;
            self.book
                .set_properties(&DocProperties::new().set_creation_datetime(&created))
                .save_to_writer(&mut out)
        })?;
        out.outcome.and_then(|()| out.out.flush())
    }
}

/// One table. It goes on to further sheets past Excel's last row.
pub(crate) struct Sheets<'a, W> {
    workbook: W,
    /// Where to save the workbook, if this is its only table.
    out: Option<Out<'a>>,
    name: String,
    columns: Vec<(Column, Format)>,
    labels: Labels,
    lead: Vec<Cell>,
    sheets: u32,
    next_row: u32,
}

impl<'a, W: BorrowMut<Workbook>> Sheets<'a, W> {
    pub(crate) fn new(
        workbook: W,
        out: Option<Out<'a>>,
        name: &str,
        columns: &[Column],
    ) -> io::Result<Self> {
        let format = |kind: Kind| match kind {
            Kind::Text | Kind::Party | Kind::Local => "@".into(),
            Kind::Count => "0".into(),
            Kind::Fixed { scale, .. } => format!("0.{}", "0".repeat(scale.into())),
            Kind::Exact => "0.00##########".into(),
            Kind::Utc => "yyyy-mm-dd hh:mm".into(),
        };
        let columns = columns
            .iter()
            .map(|&c| (c, Format::new().set_num_format(format(c.kind))))
            .collect();
        let (name, labels) = (name.into(), Labels::default());
        let mut sheets = Self {
            workbook,
            out,
            name,
            columns,
            labels,
            lead: Vec::new(),
            sheets: 0,
            next_row: 0,
        };
        guarded(|| sheets.begin_sheet())?;
        Ok(sheets)
    }

    fn begin_sheet(&mut self) -> Result<(), XlsxError> {
        (self.sheets, self.next_row) = (self.sheets + 1, 1);
        let sheet = self
            .workbook
            .borrow_mut()
            .book
            .add_worksheet_with_constant_memory()?;
        sheet.set_name(if self.sheets == 1 {
            self.name.clone()
        } else {
            format!("{} {}", self.name, self.sheets)
        })?;
        sheet.set_freeze_panes(1, 0)?;
        let heading = Format::new()
            .set_bold()
            .set_background_color(Color::RGB(0xe8_edf2))
            .set_align(FormatAlign::Left);
        for (index, (column, _)) in (0..).zip(&self.columns) {
            let width = match (column.kind, column.name) {
                (_, "left" | "right" | "file" | "message" | "help") => 40,
                (Kind::Text, heading) if heading.starts_with(char::is_uppercase) => 36,
                (Kind::Local, _) | (_, "period" | "contract" | "name") => 26,
                (Kind::Utc, _) | (_, "access_point" | "ean" | "hint" | "rule") => 20,
                _ => 13,
            };
            sheet.set_column_width(index, width.max(column.name.len() as u32 + 4))?;
            sheet.write_string_with_format(0, index, column.name, &heading)?;
        }
        Ok(())
    }

    fn end_sheet(&mut self) -> Result<(), XlsxError> {
        if let Some(sheet) = self.workbook.borrow_mut().book.worksheets_mut().last_mut() {
            sheet.autofilter(
                0,
                0,
                self.next_row - 1,
                self.columns.len().saturating_sub(1) as u16,
            )?;
        }
        Ok(())
    }

    fn write(&mut self, cells: &[Cell]) -> Result<(), XlsxError> {
        if self.next_row == self.workbook.borrow().rows_per_sheet {
            self.end_sheet()?;
            self.begin_sheet()?;
        }
        let Some(sheet) = self.workbook.borrow_mut().book.worksheets_mut().last_mut() else {
            return Ok(());
        };
        let row = self.next_row;
        for ((index, (column, format)), cell) in
            (0..).zip(&self.columns).zip(self.lead.iter().chain(cells))
        {
            match *cell {
                Cell::Empty => continue,
                Cell::Text(ref text) => {
                    sheet.write_string_with_format(row, index, shorten(text, 16_000), format)
                }
                Cell::Number { units, scale } => {
                    let digits = fixed(units, scale.into());
                    match digits.parse::<f64>() {
                        Ok(number)
                            if units.unsigned_abs() < EXACT_BELOW || column.kind == Kind::Exact =>
                        {
                            sheet.write_number_with_format(row, index, number, format)
                        }
                        _ => sheet.write_string(row, index, digits),
                    }
                }
                Cell::Time(seconds) if column.kind == Kind::Utc => sheet
                    .write_datetime_with_format(
                        row,
                        index,
                        ExcelDateTime::from_timestamp(seconds)?,
                        format,
                    ),
                // An Excel time has no offset, which alone tells October's two 02:00s apart.
                Cell::Time(seconds) => sheet.write_string_with_format(
                    row,
                    index,
                    self.labels.get(seconds, column.kind),
                    format,
                ),
            }?;
        }
        self.next_row += 1;
        Ok(())
    }
}

impl<W: BorrowMut<Workbook>> Sink for Sheets<'_, W> {
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.lead = cells.to_vec();
        Ok(())
    }

    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        guarded(|| self.write(cells))
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        guarded(|| self.end_sheet())?;
        self.out
            .take()
            .map_or(Ok(()), |out| self.workbook.borrow_mut().save(out))
    }
}

#[cfg(test)]
mod tests {
    use calamine::Reader;

    use super::*;

    #[test]
    fn rows_past_the_limit_go_to_further_sheets() {
        let mut bytes = Vec::new();
        let workbook = Workbook {
            rows_per_sheet: 3,
            ..Workbook::default()
        };
        let mut sheets = Box::new(
            Sheets::new(
                workbook,
                Some(Box::new(&mut bytes)),
                "rows",
                &[Column::count("n")],
            )
            .unwrap(),
        );
        (1..=5_u64).for_each(|number| sheets.row(&[number.into()]).unwrap());
        sheets.finish().unwrap();
        let read = calamine::Xlsx::new(io::Cursor::new(bytes))
            .unwrap()
            .worksheets();
        let show = |(name, cells): &(String, calamine::Range<calamine::Data>)| {
            format!(
                "{name}: {}",
                cells
                    .rows()
                    .map(|row| row[0].to_string())
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        };
        assert_eq!(
            read.iter().map(show).collect::<Vec<_>>(),
            ["rows: n 1 2", "rows 2: n 3 4", "rows 3: n 5"]
        );
    }
}

//! XLSX workbooks, a cell at a time.

use std::io::BufReader;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use chrono::{SubsecRound, Timelike};

use super::TableFile;
use super::record::{Event, Record};
use crate::support::error::{Error, Result};

const COLUMNS: u32 = 16_384;

pub(super) fn records(file: &TableFile, visit: &mut dyn FnMut(Event<'_>) -> Result<()>) -> Result<()> {
    let unreadable = |cause: XlsxError| {
        Error::input(format!("{} is no readable XLSX workbook: {cause}", file.label))
            .help("open it in Excel, and save it again as .xlsx or CSV")
    };
    let mut workbook = Xlsx::new(BufReader::new(file.bytes()?)).map_err(unreadable)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    for sheet in sheets {
        visit(Event::Sheet(&sheet.name))?;
        if sheet.visible != SheetVisible::Visible {
            continue;
        }
        let mut cells = workbook.worksheet_cells_reader(&sheet.name).map_err(unreadable)?;
        let mut record = Record::default();
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (row, column) = cell.get_position();
            if u64::from(row) + 1 != record.number {
                visit(Event::Record(&record))?;
                record = Record { number: u64::from(row) + 1, ..Record::default() };
            }
            if column >= COLUMNS || (column as usize) < record.cells.len() {
                return Err(unreadable(XlsxError::Unexpected("cells out of order")));
            }
            (record.cells.len()..column as usize).for_each(|_| record.cells.push_field(""));
            record.cells.push_field(&text(cell.get_value()));
            record.typed.resize(column as usize, false);
            record.typed.push(matches!(cell.get_value(), DataRef::Int(_) | DataRef::Float(_)));
        }
        visit(Event::Record(&record))?;
    }
    Ok(())
}

fn text(cell: &DataRef<'_>) -> String {
    match cell {
        DataRef::Empty => String::new(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => digits(*number),
        DataRef::SharedString(text) => (*text).into(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.clone(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::DateTime(serial) => {
            match (0.0..1e6).contains(&serial.as_f64()).then(|| serial.as_datetime()).flatten() {
                Some(clock) => {
                    // Adding 15 minutes row after row drifts, by up to seconds in a year of rows.
                    let clock = clock.round_subsecs(0);
                    let drift = (i64::from(clock.second()) + 2) % 60 - 2;
                    let clock = clock - chrono::Duration::seconds(if drift <= 2 { drift } else { 0 });
                    match serial.as_f64() {
                        ..0.999 => clock.format("%H:%M:%S").to_string(),
                        ..=1.001 => "24:00".into(),
                        _ => clock.format("%Y-%m-%dT%H:%M:%S").to_string(),
                    }
                }
                None => digits(serial.as_f64()),
            }
        }
    }
}

/// The 15 digits that Excel shows, without the binary noise behind them. This is where floats end.
fn digits(number: f64) -> String {
    match format!("{number:.14e}").parse::<f64>() {
        Ok(shown) if shown.abs() < 1e15 => shown.to_string(),
        _ => format!("{number:E}"),
    }
}

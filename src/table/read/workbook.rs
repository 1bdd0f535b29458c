//! Workbooks: XLSX a cell at a time, and XLS, XLSB and ODS a sheet at a time.

use std::fmt;
use std::io::{BufReader, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};
use chrono::{SubsecRound, Timelike};

use super::file::TableFile;
use super::formula;
use super::record::{CellFacts, Origin, Record, Records};
use super::sheet_facts::{self, SheetFacts};
use crate::market::timestamp::duration_seconds;
use crate::support::error::{Error, Result};
use crate::support::text::shorten;

const COLUMNS: u32 = 16_384;

/// A cell's row and column from 0, its value, and its formula.
type SheetCell = ((u32, u32), Data, Option<String>);

fn unreadable(file: &TableFile, cause: impl fmt::Display) -> Error {
    Error::input(format!("{} is no readable workbook: {cause}", file.label))
        .help("open it in Excel, and save it again as .xlsx without a password, or as CSV")
}

/// calamine can panic on a damaged file.
fn guarded<T, E: fmt::Display>(
    file: &TableFile,
    work: impl FnOnce() -> std::result::Result<T, E>,
) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(outcome) => outcome.map_err(|cause| unreadable(file, cause)),
        Err(_) => Err(unreadable(file, "it is damaged")),
    }
}

fn open(file: &TableFile) -> Result<Sheets<impl Read + Seek>> {
    let bytes = BufReader::new(file.bytes());
    if !file.start.starts_with(b"PK") {
        return guarded(file, || Xls::new(bytes).map(Sheets::Xls));
    }
    let members = guarded(file, || sheet_facts::members(file))?;
    if members.iter().any(|name| name == "content.xml") {
        guarded(file, || Ods::new(bytes).map(Sheets::Ods))
    } else if members.iter().any(|name| name.ends_with("workbook.bin")) {
        guarded(file, || Xlsb::new(bytes).map(Sheets::Xlsb))
    } else {
        guarded(file, || Xlsx::new(bytes).map(Sheets::Xlsx))
    }
}

pub(super) fn sheets(
    file: &TableFile,
    visit: &mut dyn FnMut(&mut Records<'_>) -> Result<()>,
) -> Result<()> {
    let mut workbook = open(file)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    for sheet in sheets {
        let name = sheet.name.as_str();
        let origin = Origin {
            path: file.label.clone(),
            sheet: Some(name.into()),
            is_hidden: sheet.visible != SheetVisible::Visible,
        };
        let merged = |merged: Vec<Dimensions>| SheetFacts {
            merged,
            ..SheetFacts::default()
        };
        let facts = match &mut workbook {
            Sheets::Xlsx(_) => guarded(file, || SheetFacts::of_xlsx(file, name))?,
            Sheets::Ods(_) => guarded(file, || SheetFacts::of_ods(file, name))?,
            Sheets::Xls(book) => merged(guarded(file, || book.merge_cells_by_sheet_name(name))?),
            Sheets::Xlsb(book) => merged(guarded(file, || book.merge_cells_by_sheet_name(name))?),
        };
        let mut read = |cells: &mut dyn Iterator<Item = Result<SheetCell>>| {
            let mut rows = Rows {
                file,
                cells: cells.peekable(),
                facts: &facts,
                open_merges: Vec::new(),
                next_merge: 0,
                row: 0,
            };
            visit(&mut Records::new(origin.clone(), &mut |record| {
                rows.next(record)
            }))
        };
        if let Sheets::Xlsx(book) = &mut workbook {
            let mut cells = guarded(file, || book.worksheet_cells_reader(name))?;
            let next = || guarded(file, || cells.next_cell_with_formula()).transpose();
            read(
                &mut std::iter::from_fn(next)
                    .map(|cell| cell.map(|cell| (cell.pos, cell.value.into(), cell.formula))),
            )?;
        } else {
            let range = guarded(file, || workbook.worksheet_range(name))?;
            let (top, left) = range.start().unwrap_or_default();
            read(&mut range.used_cells().map(|(row, column, value)| {
                Ok((
                    (top + row as u32, left + column as u32),
                    value.clone(),
                    None,
                ))
            }))?;
        }
    }
    Ok(())
}

struct Rows<'a, C: Iterator> {
    file: &'a TableFile,
    cells: std::iter::Peekable<C>,
    facts: &'a SheetFacts,
    /// The merged cells that reach into this row, with their text.
    open_merges: Vec<(Dimensions, String, CellFacts)>,
    next_merge: usize,
    row: u32,
}

impl<C: Iterator<Item = Result<SheetCell>>> Rows<'_, C> {
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        self.row = match self.cells.peek() {
            None => return Ok(false),
            Some(Ok(((row, _), ..))) => *row,
            Some(Err(error)) => return Err(error.clone()),
        };
        let (row, mut cells, mut formulas) =
            (self.row, Vec::<(String, CellFacts)>::new(), Vec::new());
        while let Some(Ok(((_, column), value, formula))) = self
            .cells
            .next_if(|cell| matches!(cell, Ok(((other, _), ..)) if *other == row))
        {
            if column >= COLUMNS || (column as usize) < cells.len() {
                return Err(unreadable(self.file, "its cells are out of order"));
            }
            cells.resize(column as usize, Default::default());
            cells.push((
                text(&value),
                CellFacts {
                    is_number: matches!(value, Data::Int(_) | Data::Float(_)),
                    ..CellFacts::default()
                },
            ));
            formulas.extend(formula.map(|formula| (column, formula)));
        }
        for (column, formula) in formulas {
            let cell = |other: usize| {
                cells
                    .get(other)
                    .filter(|(_, facts)| !facts.is_uncalculated)
                    .map(|(text, _)| text.as_str())
            };
            let is_uncalculated = self.facts.is_uncalculated((row, column), || {
                formula::evaluate(&formula, row + 1, &cell)
            });
            cells[column as usize].1.is_uncalculated = is_uncalculated;
        }
        self.fill_merged(&mut cells);
        record.clear();
        for (text, facts) in cells {
            record.push(&text);
            record.facts.push(facts);
        }
        (record.number, record.is_hidden) = (
            u64::from(row) + 1,
            self.facts.hidden.iter().any(|rows| rows.contains(&row)),
        );
        Ok(true)
    }

    fn fill_merged(&mut self, cells: &mut Vec<(String, CellFacts)>) {
        while let Some(&area) = self
            .facts
            .merged
            .get(self.next_merge)
            .filter(|area| area.start.0 <= self.row)
        {
            self.next_merge += 1;
            if area.start.0 == self.row
                && area.end.1 < COLUMNS
                && let Some((text, facts)) = cells.get(area.start.1 as usize)
            {
                self.open_merges.push((
                    area,
                    shorten(text, 200).into(),
                    CellFacts {
                        is_merged: true,
                        ..*facts
                    },
                ));
            }
        }
        self.open_merges.retain(|(area, ..)| self.row <= area.end.0);
        for (area, text, facts) in &self.open_merges {
            cells.resize(cells.len().max(area.end.1 as usize + 1), Default::default());
            for column in
                (area.start.1..=area.end.1).filter(|&column| (self.row, column) != area.start)
            {
                cells[column as usize] = (text.clone(), *facts);
            }
        }
    }
}

fn text(cell: &Data) -> String {
    match cell {
        Data::Empty => String::new(),
        Data::Int(number) => number.to_string(),
        Data::Float(number) => digits(*number),
        Data::String(text) | Data::DateTimeIso(text) => text.clone(),
        Data::DurationIso(text) => duration_seconds(text).map_or(text.clone(), |seconds| {
            format!(
                "{:02}:{:02}:{:02}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60
            )
        }),
        Data::Bool(value) => value.to_string(),
        Data::Error(error) => error.to_string(),
        Data::DateTime(serial) => {
            match (0.0..1e6)
                .contains(&serial.as_f64())
                .then(|| serial.as_datetime())
                .flatten()
            {
                Some(clock) => {
                    // Adding 15 minutes row after row drifts, by up to seconds in a year of rows.
                    let clock = clock.round_subsecs(0);
                    let drift = (i64::from(clock.second()) + 2) % 60 - 2;
                    let clock =
                        clock - chrono::Duration::seconds(if drift <= 2 { drift } else { 0 });
                    match serial.as_f64() {
                        ..0.999 => clock.format("%H:%M:%S").to_string(),
                        ..=1.001 => "24:00".into(),
                        _ if clock.num_seconds_from_midnight() == 0 => clock.date().to_string(),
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

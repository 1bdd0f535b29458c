//! Opens a workbook, and goes through its sheets.

use std::io::{BufReader, Read, Seek};

use calamine::{Ods, Reader, Sheet, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};

use super::assemble::{RowAssembler, StoredCell};
use super::errors::catch_damage;
use super::package;
use super::position::Position;
use super::sheet_facts::SheetFacts;
use crate::support::error::Result;
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::{Records, VisitSheet};

/// Calls `visit` with the rows of each worksheet, hidden or not.
pub(crate) fn for_each_sheet(file: &TableFile, visit: VisitSheet<'_>) -> Result<()> {
    let mut workbook = open(file)?;
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);

    let is_shown = |sheet: &&Sheet| sheet.visible == SheetVisible::Visible;
    let shown_count = sheets.iter().filter(is_shown).count();

    for sheet in sheets {
        let facts = read_facts(file, &mut workbook, &sheet.name)?;
        let origin = Origin {
            path: file.label.clone(),
            sheet: Some(sheet.name.clone()),
            is_hidden: sheet.visible != SheetVisible::Visible,
            is_one_of_several: shown_count > 1,
        };
        with_cells(file, &mut workbook, &sheet.name, |cells| {
            let mut rows = RowAssembler::new(file, cells, &facts);
            visit(&mut Records::new(origin, &mut |record| rows.next(record)))
        })?;
    }
    Ok(())
}

/// Opens a workbook in the format that its content shows, whatever its extension.
fn open(file: &TableFile) -> Result<Sheets<impl Read + Seek>> {
    let bytes = BufReader::new(file.bytes());
    let is_zip = file.start.starts_with(b"PK");
    if !is_zip {
        return catch_damage(file, || Xls::new(bytes).map(Sheets::Xls));
    }

    let members = catch_damage(file, || package::checked_member_names(file))?;
    if members.iter().any(|name| name == "content.xml") {
        catch_damage(file, || Ods::new(bytes).map(Sheets::Ods))
    } else if members.iter().any(|name| name.ends_with("workbook.bin")) {
        catch_damage(file, || Xlsb::new(bytes).map(Sheets::Xlsb))
    } else {
        catch_damage(file, || Xlsx::new(bytes).map(Sheets::Xlsx))
    }
}

/// Reads the facts of one sheet. Of the binary formats, only the merged cells are known.
fn read_facts(
    file: &TableFile,
    workbook: &mut Sheets<impl Read + Seek>,
    sheet: &str,
) -> Result<SheetFacts> {
    match workbook {
        Sheets::Xlsx(_) => catch_damage(file, || SheetFacts::of_xlsx(file, sheet)),
        Sheets::Ods(_) => catch_damage(file, || SheetFacts::of_ods(file, sheet)),
        Sheets::Xls(xls) => catch_damage(file, || xls.merge_cells_by_sheet_name(sheet))
            .map(SheetFacts::of_merged_cells),
        Sheets::Xlsb(xlsb) => catch_damage(file, || xlsb.merge_cells_by_sheet_name(sheet))
            .map(SheetFacts::of_merged_cells),
    }
}

/// Calls `read` with the cells of one sheet, in the order in which they are stored.
fn with_cells(
    file: &TableFile,
    workbook: &mut Sheets<impl Read + Seek>,
    sheet: &str,
    read: impl FnOnce(&mut dyn Iterator<Item = Result<StoredCell>>) -> Result<()>,
) -> Result<()> {
    // Only XLSX can be read without holding the whole sheet in memory.
    if let Sheets::Xlsx(xlsx) = workbook {
        let mut reader = catch_damage(file, || xlsx.worksheet_cells_reader(sheet))?;
        let mut cells = std::iter::from_fn(|| {
            let next = catch_damage(file, || reader.next_cell_with_formula()).transpose()?;
            Some(next.map(|cell| StoredCell {
                position: cell.pos.into(),
                value: cell.value.into(),
                formula: cell.formula,
            }))
        });
        return read(&mut cells);
    }

    let range = catch_damage(file, || workbook.worksheet_range(sheet))?;
    let top_left = Position::from(range.start().unwrap_or_default());
    let mut cells = range.used_cells().map(|(row, column, value)| {
        Ok(StoredCell {
            position: Position {
                row: top_left.row + row as u32,
                column: top_left.column + column as u32,
            },
            value: value.clone(),
            formula: None,
        })
    });
    read(&mut cells)
}

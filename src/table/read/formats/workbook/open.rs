//! Opens a workbook, and goes through its sheets.

use std::io::{BufReader, Read, Seek};

use calamine::{Reader, Sheet, SheetType, SheetVisible, Xls, Xlsb, Xlsx};

use super::assemble::{StoredCell, visit_rows};
use super::errors::catch_damage;
use super::package::Package;
use super::position::Position;
use super::sheet_facts::{SheetFacts, XlsxIndex};
use super::{ods, ods_content, xls_extent};
use crate::support::error::Result;
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::VisitSheet;

/// Calls `visit` with the rows of each worksheet, hidden or not.
///
/// The workbook's content shows its format, whatever its extension.
pub(crate) fn for_each_sheet(file: &TableFile, visit: VisitSheet<'_>) -> Result<()> {
    let is_zip = file.start.starts_with(b"PK");
    if !is_zip {
        return read_xls(file, visit);
    }

    let mut package = Package::open(file)?;
    let parts = package.part_names();
    if parts.iter().any(|name| name == ods_content::CONTENT) {
        return ods::for_each_sheet(file, &mut package, visit);
    }

    package.check_unscanned_parts()?;
    if parts.iter().any(|name| name.ends_with("workbook.bin")) {
        read_xlsb(file, visit)
    } else {
        read_xlsx(file, &mut package, visit)
    }
}

fn read_xlsx(file: &TableFile, package: &mut Package<'_>, visit: VisitSheet<'_>) -> Result<()> {
    let mut workbook = catch_damage(file, || Xlsx::new(BufReader::new(file.bytes())))?;
    let index = XlsxIndex::read(file, package)?;

    for (name, origin) in worksheets(file, &workbook) {
        // This scan also holds the sheet to the limits, so it must come before calamine's.
        let facts = index.facts_of(&name, file, package)?;

        let mut reader = catch_damage(file, || workbook.worksheet_cells_reader(&name))?;
        let mut cells = std::iter::from_fn(|| {
            let next = catch_damage(file, || reader.next_cell_with_formula()).transpose()?;
            Some(next.map(|cell| StoredCell {
                position: cell.pos.into(),
                value: cell.value.into(),
                formula: cell.formula,
            }))
        });
        visit_rows(file, origin, &mut cells, &facts, visit)?;
    }
    Ok(())
}

fn read_xlsb(file: &TableFile, visit: VisitSheet<'_>) -> Result<()> {
    let mut workbook = catch_damage(file, || Xlsb::new(BufReader::new(file.bytes())))?;

    for (name, origin) in worksheets(file, &workbook) {
        let merged = catch_damage(file, || workbook.merge_cells_by_sheet_name(&name))?;
        let facts = SheetFacts::of_merged_cells(merged);

        let mut reader = catch_damage(file, || workbook.worksheet_cells_reader(&name))?;
        let mut cells = std::iter::from_fn(|| {
            let next = catch_damage(file, || reader.next_cell()).transpose()?;
            Some(next.map(|cell| StoredCell {
                position: cell.get_position().into(),
                value: cell.get_value().clone().into(),
                formula: None,
            }))
        });
        visit_rows(file, origin, &mut cells, &facts, visit)?;
    }
    Ok(())
}

fn read_xls(file: &TableFile, visit: VisitSheet<'_>) -> Result<()> {
    // The reader of the container may panic on a damaged file, as calamine may.
    catch_damage(file, || Ok::<_, String>(xls_extent::check(file)))??;
    let mut workbook = catch_damage(file, || Xls::new(BufReader::new(file.bytes())))?;

    for (name, origin) in worksheets(file, &workbook) {
        let merged = catch_damage(file, || workbook.merge_cells_by_sheet_name(&name))?;
        let facts = SheetFacts::of_merged_cells(merged);

        let range = catch_damage(file, || workbook.worksheet_range(&name))?;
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
        visit_rows(file, origin, &mut cells, &facts, visit)?;
    }
    Ok(())
}

/// Returns the name and the origin of each sheet that has cells, as opposed to a chart.
fn worksheets<Bytes: Read + Seek>(
    file: &TableFile,
    workbook: &impl Reader<Bytes>,
) -> Vec<(String, Origin)> {
    let mut sheets = workbook.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);

    let is_shown = |sheet: &Sheet| sheet.visible == SheetVisible::Visible;
    let shown_count = sheets.iter().filter(|sheet| is_shown(sheet)).count();

    let mut origins = Vec::new();
    for sheet in sheets {
        let origin = Origin {
            path: file.label.clone(),
            sheet: Some(sheet.name.clone()),
            is_hidden: !is_shown(&sheet),
            is_one_of_several: shown_count > 1,
        };
        origins.push((sheet.name, origin));
    }
    origins
}

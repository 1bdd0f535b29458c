//! Goes through the sheets of an ODS file. calamine would fill in every gap between their cells.

use calamine::Data;

use super::assemble::{StoredCell, visit_rows};
use super::cell_text::cell_text;
use super::limits::{Allowance, Limit, MOST_COLUMNS, MOST_ROWS};
use super::ods_content::{OdsContent, OdsRows, OdsSheet};
use super::package::Package;
use super::position::{Area, Position};
use super::sheet_facts::SheetFacts;
use crate::support::error::Result;
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::{LONGEST_ROW, VisitSheet};

/// What must be known of a sheet before its cells are read.
struct SurveyedSheet {
    sheet: OdsSheet,
    facts: SheetFacts,
}

/// Calls `visit` with the rows of each sheet, hidden or not.
pub(super) fn for_each_sheet<'file>(
    file: &'file TableFile,
    package: &mut Package<'file>,
    visit: VisitSheet<'_>,
) -> Result<()> {
    let sheets = survey(file, package)?;
    let is_shown = |surveyed: &&SurveyedSheet| !surveyed.sheet.is_hidden;
    let shown_count = sheets.iter().filter(is_shown).count();

    let mut content = OdsContent::new(file, package)?;
    for SurveyedSheet { sheet, facts } in sheets {
        let origin = Origin {
            path: file.label.clone(),
            sheet: Some(sheet.name),
            is_hidden: sheet.is_hidden,
            is_one_of_several: shown_count > 1,
        };

        content.next_sheet()?;
        let mut rows = std::iter::from_fn(|| content.next_rows().transpose()).fuse();
        let mut cells = rows.by_ref().flat_map(cells_or_error);
        visit_rows(file, origin, &mut cells, &facts, visit)?;

        // The visitor may have stopped before the sheet's end.
        drop(cells);
        rows.try_for_each(|rows| rows.map(drop))?;
    }
    Ok(())
}

/// Lists the sheets with their facts, and holds each to the limits before any is read.
fn survey<'file>(
    file: &'file TableFile,
    package: &mut Package<'file>,
) -> Result<Vec<SurveyedSheet>> {
    let mut content = OdsContent::new(file, package)?;
    let mut allowance = Allowance::for_sheet(file);

    let mut sheets = Vec::new();
    while let Some(sheet) = content.next_sheet()? {
        let mut facts = SheetFacts::default();
        while let Some(rows) = content.next_rows()? {
            measure(&rows, &mut allowance).map_err(|limit| limit.refusal(&file.label))?;
            add_facts(&rows, &mut facts);
        }
        sheets.push(SurveyedSheet { sheet, facts });
    }
    Ok(sheets)
}

fn measure(rows: &OdsRows, allowance: &mut Allowance) -> Result<(), Limit> {
    let mut row_bytes = 0;
    for cells in &rows.cells {
        if cells.value == Data::Empty {
            continue;
        }
        if rows.rows.end > MOST_ROWS || cells.columns.end > MOST_COLUMNS {
            return Err(Limit::Grid);
        }

        let text_bytes = cell_text(&cells.value).len() * cells.columns.len();
        row_bytes += text_bytes;
        if row_bytes > LONGEST_ROW {
            return Err(Limit::Row);
        }

        let repeats = rows.rows.len() as u64;
        let count = cells.columns.len() as u64;
        allowance.spend_on_cells(count * repeats, text_bytes as u64 * repeats)?;
    }
    Ok(())
}

fn add_facts(rows: &OdsRows, facts: &mut SheetFacts) {
    if rows.is_hidden {
        facts.hide(rows.rows.clone());
    }

    for cells in &rows.cells {
        let top_left = Position {
            row: rows.rows.start,
            column: cells.columns.start,
        };
        let bottom_right = Position {
            row: top_left.row.saturating_add(cells.height - 1),
            column: top_left.column.saturating_add(cells.width - 1),
        };
        if bottom_right != top_left {
            facts.merged.push(Area {
                top_left,
                bottom_right,
            });
        }
    }
}

fn cells_or_error(rows: Result<OdsRows>) -> Box<dyn Iterator<Item = Result<StoredCell>>> {
    match rows {
        Ok(rows) => Box::new(each_cell(rows).map(Ok)),
        Err(error) => Box::new(std::iter::once(Err(error))),
    }
}

/// Returns each cell with a value that some equal rows stand for.
fn each_cell(mut rows: OdsRows) -> impl Iterator<Item = StoredCell> {
    rows.cells.retain(|cells| cells.value != Data::Empty);
    if rows.cells.is_empty() {
        rows.rows = 0..0;
    }

    rows.rows.flat_map(move |row| {
        let mut cells_of_row = Vec::new();
        for cells in &rows.cells {
            for column in cells.columns.clone() {
                cells_of_row.push(StoredCell {
                    position: Position { row, column },
                    value: cells.value.clone(),
                    formula: None,
                });
            }
        }
        cells_of_row
    })
}

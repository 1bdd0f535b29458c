//! Puts the cells of a sheet together into rows.

use std::collections::BTreeMap;
use std::iter::Peekable;

use calamine::Data;

use super::cell_text::cell_text;
use super::errors::unreadable;
use super::formula;
use super::limits::{Allowance, Limit, MOST_COLUMNS, MOST_ROWS};
use super::position::{Area, Position};
use super::sheet_facts::SheetFacts;
use crate::support::error::{Error, Result};
use crate::support::text::shorten;
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::origin::Origin;
use crate::table::read::formats::record::{CellFacts, LONGEST_ROW, Record, Records, VisitSheet};

/// The text of a merged cell is copied to every cell under it, so its length is limited.
const LONGEST_MERGED_TEXT: usize = 200;

/// A cell as the workbook has it.
pub(super) struct StoredCell {
    pub(super) position: Position,
    pub(super) value: Data,
    pub(super) formula: Option<String>,
}

/// A cell as it goes into a record.
#[derive(Clone, Default)]
struct TextCell {
    text: String,
    facts: CellFacts,
}

/// The cells of a row that hold anything, by their columns.
type Row = BTreeMap<u32, TextCell>;

/// A formula that waits for the rest of its row, to which it may refer.
struct PendingFormula {
    position: Position,
    text: String,
}

/// A merged cell, with what the cells under it repeat.
struct Merge {
    area: Area,
    content: TextCell,
}

/// Calls `visit` with the rows that the cells of one sheet make.
pub(super) fn visit_rows(
    file: &TableFile,
    origin: Origin,
    cells: &mut dyn Iterator<Item = Result<StoredCell>>,
    facts: &SheetFacts,
    visit: VisitSheet<'_>,
) -> Result<()> {
    let mut rows = RowAssembler {
        file,
        origin: origin.clone(),
        cells: cells.peekable(),
        facts,
        allowance: Allowance::for_sheet(file),
        open_merges: Vec::new(),
        next_merge: 0,
    };
    visit(&mut Records::new(origin, &mut |record| rows.next(record)))
}

/// Turns a stream of cells into a stream of rows.
struct RowAssembler<'a, Cells: Iterator> {
    file: &'a TableFile,
    origin: Origin,
    cells: Peekable<Cells>,
    facts: &'a SheetFacts,
    allowance: Allowance,
    /// The merged cells that reach into the current row.
    open_merges: Vec<Merge>,
    /// The index in `facts.merged` of the first area that has not been reached yet.
    next_merge: usize,
}

impl<Cells: Iterator<Item = Result<StoredCell>>> RowAssembler<'_, Cells> {
    /// Fills `record` with the next row that has cells. Returns false at the end of the sheet.
    fn next(&mut self, record: &mut Record) -> Result<bool> {
        let row = match self.cells.peek() {
            None => return Ok(false),
            Some(Ok(cell)) => cell.position.row,
            Some(Err(error)) => return Err(error.clone()),
        };

        let mut cells = self.take_row(row)?;
        self.update_open_merges(row, &cells);
        self.fill_merged_cells(row, &mut cells)?;

        record.clear();
        for (column, cell) in cells {
            record.push_at(column as usize, &cell.text, cell.facts);
        }
        record.number = u64::from(row) + 1;
        record.is_hidden = self.facts.is_hidden(row);
        Ok(true)
    }

    /// Takes the cells of one row from the stream, without those that only have a format.
    fn take_row(&mut self, row: u32) -> Result<Row> {
        let mut cells = Row::new();
        let mut formulas = Vec::new();
        let mut next_column = 0;
        let mut text_bytes = 0;

        while let Some(cell) = self.next_cell_in_row(row) {
            let position = cell.position;
            if position.column >= MOST_COLUMNS || row >= MOST_ROWS {
                return Err(self.refusal(Limit::Grid, row));
            }
            if position.column < next_column {
                return Err(unreadable(self.file, "its cells are out of order"));
            }
            next_column = position.column + 1;

            let text = cell_text(&cell.value);
            if text.is_empty() && cell.formula.is_none() {
                continue;
            }
            text_bytes += text.len();
            if text_bytes > LONGEST_ROW {
                return Err(self.refusal(Limit::Row, row));
            }

            let facts = CellFacts {
                is_number: matches!(cell.value, Data::Int(_) | Data::Float(_)),
                ..CellFacts::default()
            };
            cells.insert(position.column, TextCell { text, facts });
            if let Some(text) = cell.formula {
                formulas.push(PendingFormula { position, text });
            }
        }

        self.allowance
            .spend_on_cells(cells.len() as u64, text_bytes as u64)
            .map_err(|limit| self.refusal(limit, row))?;
        self.mark_uncalculated(&formulas, &mut cells);
        Ok(cells)
    }

    /// An error stays in the stream, so that the row before it is still returned.
    fn next_cell_in_row(&mut self, row: u32) -> Option<StoredCell> {
        self.cells
            .next_if(|next| matches!(next, Ok(cell) if cell.position.row == row))?
            .ok()
    }

    fn mark_uncalculated(&self, formulas: &[PendingFormula], cells: &mut Row) {
        for formula in formulas {
            let is_uncalculated = self.is_uncalculated(formula, cells);
            if let Some(cell) = cells.get_mut(&formula.position.column) {
                cell.facts.is_uncalculated = is_uncalculated;
            }
        }
    }

    fn is_uncalculated(&self, formula: &PendingFormula, cells: &Row) -> bool {
        let text_in = |column: usize| match cells.get(&(column as u32)) {
            Some(cell) if cell.facts.is_uncalculated => None,
            Some(cell) => Some(cell.text.as_str()),
            None => Some(""),
        };
        self.facts.is_uncalculated(formula.position, || {
            formula::evaluate(&formula.text, formula.position.row + 1, &text_in)
        })
    }

    /// Opens the merged cells that start in this row, and closes those that ended above it.
    ///
    /// One that is empty has nothing to repeat, so it is never opened.
    fn update_open_merges(&mut self, row: u32, cells: &Row) {
        while let Some(&area) = self.facts.merged.get(self.next_merge)
            && area.top_left.row <= row
        {
            self.next_merge += 1;
            if area.top_left.row == row
                && area.bottom_right.column < MOST_COLUMNS
                && let Some(first) = cells.get(&area.top_left.column)
            {
                let content = TextCell {
                    text: shorten(&first.text, LONGEST_MERGED_TEXT).into(),
                    facts: CellFacts {
                        is_merged: true,
                        ..first.facts
                    },
                };
                self.open_merges.push(Merge { area, content });
            }
        }

        self.open_merges
            .retain(|merge| row <= merge.area.bottom_right.row);
    }

    /// Copies the content of each open merged cell to the cells under it.
    fn fill_merged_cells(&mut self, row: u32, cells: &mut Row) -> Result<()> {
        for Merge { area, content } in &self.open_merges {
            for column in area.top_left.column..=area.bottom_right.column {
                let position = Position { row, column };
                if position == area.top_left {
                    continue;
                }

                if let Err(limit) = self.allowance.spend_on_cells(1, content.text.len() as u64) {
                    return Err(self.refusal(limit, row));
                }
                cells.insert(column, content.clone());
            }
        }
        Ok(())
    }

    fn refusal(&self, limit: Limit, row: u32) -> Error {
        limit.refusal(self.origin.row(u64::from(row) + 1))
    }
}

//! Puts the cells of a sheet together into rows.

use std::iter::Peekable;

use calamine::Data;

use super::cell_text::cell_text;
use super::errors::unreadable;
use super::formula;
use super::position::{Area, Position};
use super::sheet_facts::SheetFacts;
use crate::support::error::Result;
use crate::support::text::shorten;
use crate::table::read::formats::file::TableFile;
use crate::table::read::formats::record::{CellFacts, Record};

/// The number of columns that a sheet of Excel has.
const MAX_COLUMNS: u32 = 16_384;

/// The text of a merged cell is copied to every cell under it, so its length is limited.
const LONGEST_MERGED_TEXT: usize = 200;

/// A cell as calamine reads it.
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

/// Turns a stream of cells into a stream of rows.
pub(super) struct RowAssembler<'a, Cells: Iterator> {
    file: &'a TableFile,
    cells: Peekable<Cells>,
    facts: &'a SheetFacts,
    /// The merged cells that reach into the current row.
    open_merges: Vec<Merge>,
    /// The index in `facts.merged` of the first area that has not been reached yet.
    next_merge: usize,
}

impl<'a, Cells: Iterator<Item = Result<StoredCell>>> RowAssembler<'a, Cells> {
    pub(super) fn new(file: &'a TableFile, cells: Cells, facts: &'a SheetFacts) -> Self {
        Self {
            file,
            cells: cells.peekable(),
            facts,
            open_merges: Vec::new(),
            next_merge: 0,
        }
    }

    /// Fills `record` with the next row that has cells. Returns false at the end of the sheet.
    pub(super) fn next(&mut self, record: &mut Record) -> Result<bool> {
        let row = match self.cells.peek() {
            None => return Ok(false),
            Some(Ok(cell)) => cell.position.row,
            Some(Err(error)) => return Err(error.clone()),
        };

        let mut cells = self.take_row(row)?;
        self.update_open_merges(row, &cells);
        self.fill_merged_cells(row, &mut cells);

        record.clear();
        for cell in cells {
            record.push_with_facts(&cell.text, cell.facts);
        }
        record.number = u64::from(row) + 1;
        record.is_hidden = self.facts.is_hidden(row);
        Ok(true)
    }

    /// Takes the cells of one row from the stream, with empty cells in the gaps between them.
    fn take_row(&mut self, row: u32) -> Result<Vec<TextCell>> {
        let mut cells = Vec::new();
        let mut formulas = Vec::new();
        while let Some(cell) = self.next_cell_in_row(row) {
            let position = cell.position;
            if position.column >= MAX_COLUMNS || (position.column as usize) < cells.len() {
                return Err(unreadable(self.file, "its cells are out of order"));
            }

            cells.resize(position.column as usize, TextCell::default());
            cells.push(TextCell {
                text: cell_text(&cell.value),
                facts: CellFacts {
                    is_number: matches!(cell.value, Data::Int(_) | Data::Float(_)),
                    ..CellFacts::default()
                },
            });
            if let Some(text) = cell.formula {
                formulas.push(PendingFormula { position, text });
            }
        }

        for formula in formulas {
            let is_uncalculated = self.is_uncalculated(&formula, &cells);
            let cell = &mut cells[formula.position.column as usize];
            cell.facts.is_uncalculated = is_uncalculated;
        }
        Ok(cells)
    }

    /// An error stays in the stream, so that the row before it is still returned.
    fn next_cell_in_row(&mut self, row: u32) -> Option<StoredCell> {
        self.cells
            .next_if(|next| matches!(next, Ok(cell) if cell.position.row == row))?
            .ok()
    }

    fn is_uncalculated(&self, formula: &PendingFormula, cells: &[TextCell]) -> bool {
        self.facts.is_uncalculated(formula.position, || {
            formula::evaluate(&formula.text, formula.position.row + 1, &|column| {
                let cell = cells.get(column)?;
                (!cell.facts.is_uncalculated).then_some(cell.text.as_str())
            })
        })
    }

    /// Opens the merged cells that start in this row, and closes those that ended above it.
    fn update_open_merges(&mut self, row: u32, cells: &[TextCell]) {
        while let Some(&area) = self.facts.merged.get(self.next_merge)
            && area.top_left.row <= row
        {
            self.next_merge += 1;
            if area.top_left.row == row
                && area.bottom_right.column < MAX_COLUMNS
                && let Some(first) = cells.get(area.top_left.column as usize)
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
    fn fill_merged_cells(&self, row: u32, cells: &mut Vec<TextCell>) {
        for Merge { area, content } in &self.open_merges {
            let width = cells.len().max(area.bottom_right.column as usize + 1);
            cells.resize(width, TextCell::default());

            for column in area.top_left.column..=area.bottom_right.column {
                let position = Position { row, column };
                if position != area.top_left {
                    cells[column as usize] = content.clone();
                }
            }
        }
    }
}

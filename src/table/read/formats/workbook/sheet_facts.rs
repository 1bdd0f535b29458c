//! What calamine does not report about a sheet: its hidden rows, its merged cells, and its formulas
//! without a result.

use std::collections::HashSet;
use std::io;
use std::ops::Range;

use calamine::Dimensions;
use rust_decimal::Decimal;

use super::package::{Element, for_each_element};
use super::position::{Area, Position};
use crate::market::identifier::whole_number;
use crate::table::read::formats::file::TableFile;

/// The facts about one sheet that decide whether its cells mean what they seem to.
#[derive(Default)]
pub(super) struct SheetFacts {
    /// The merged cells, in the order of their first rows.
    pub(super) merged: Vec<Area>,
    hidden_rows: Vec<Range<u32>>,
    /// The formulas that have no stored result.
    without_result: HashSet<Position>,
    /// The formulas whose stored result is the 0 that scripts store for any formula.
    with_placeholder: HashSet<Position>,
    /// Some formula has another result, so the program that wrote the file does store results.
    stores_results: bool,
}

impl SheetFacts {
    pub(super) fn of_xlsx(file: &TableFile, sheet: &str) -> io::Result<Self> {
        let mut relationship_id = String::new();
        let mut is_written_by_script = false;
        for_each_element(file, "xl/workbook.xml", |element| match element.name() {
            "sheet" if element.attribute("name") == sheet => {
                relationship_id = element.attribute("id");
            }
            // Scripts ask Excel to calculate everything when it opens the file.
            "calcPr" => is_written_by_script = element.is_set("fullCalcOnLoad"),
            _ => {}
        })?;

        let member = xlsx_member_name(file, &relationship_id)?;
        let mut scan = XlsxScan {
            is_written_by_script,
            ..XlsxScan::default()
        };
        for_each_element(file, &member, |element| scan.visit(element))?;

        scan.facts.merged.sort_by_key(|area| area.top_left);
        Ok(scan.facts)
    }

    pub(super) fn of_ods(file: &TableFile, sheet: &str) -> io::Result<Self> {
        let mut scan = OdsScan {
            sheet,
            ..OdsScan::default()
        };
        for_each_element(file, "content.xml", |element| scan.visit(element))?;
        Ok(scan.facts)
    }

    /// Makes the facts of a sheet of which only the merged cells are known.
    pub(super) fn of_merged_cells(merged: Vec<Dimensions>) -> Self {
        Self {
            merged: merged.into_iter().map(Area::from).collect(),
            ..Self::default()
        }
    }

    pub(super) fn is_hidden(&self, row: u32) -> bool {
        self.hidden_rows.iter().any(|rows| rows.contains(&row))
    }

    /// Whether the file lacks the result of the formula in `cell`.
    ///
    /// `evaluate` works the formula out, if it is simple enough. That tells a real result of 0 from
    /// a script's placeholder.
    pub(super) fn is_uncalculated(
        &self,
        cell: Position,
        evaluate: impl FnOnce() -> Option<Decimal>,
    ) -> bool {
        if !self.with_placeholder.contains(&cell) {
            return self.without_result.contains(&cell);
        }

        match evaluate() {
            Some(result) => !result.is_zero(),
            None => !self.stores_results,
        }
    }

    fn hide(&mut self, rows: Range<u32>) {
        match self.hidden_rows.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.hidden_rows.push(rows),
        }
    }
}

/// Returns the name of the file in the workbook that holds the sheet with this relationship.
fn xlsx_member_name(file: &TableFile, relationship_id: &str) -> io::Result<String> {
    let mut target = String::new();
    for_each_element(file, "xl/_rels/workbook.xml.rels", |element| {
        if element.attribute("Id") == relationship_id {
            target = element.attribute("Target");
        }
    })?;

    match target.strip_prefix('/') {
        Some(from_root) => Ok(from_root.to_owned()),
        None => Ok(format!("xl/{}", target.trim_start_matches("xl/"))),
    }
}

/// The state of a pass over the XML of one XLSX sheet.
#[derive(Default)]
struct XlsxScan {
    facts: SheetFacts,
    is_written_by_script: bool,
    next_row: u32,
    cell: Position,
    /// The current cell's result is text, so an empty result is a result too.
    cell_is_text: bool,
}

impl XlsxScan {
    fn visit(&mut self, element: &Element<'_>) {
        match element.name() {
            "row" => self.begin_row(element),
            "c" => self.begin_cell(element),
            // A formula has no result until its `v` element follows.
            "f" => {
                self.facts.without_result.insert(self.cell);
            }
            "v" => self.note_value(element.text),
            "mergeCell" => {
                if let Some(area) = Area::parse(&element.attribute("ref")) {
                    self.facts.merged.push(area);
                }
            }
            _ => {}
        }
    }

    fn begin_row(&mut self, element: &Element<'_>) {
        let row = match whole_number::<u32>(&element.attribute("r")) {
            Some(number) => number.saturating_sub(1),
            None => self.next_row,
        };
        self.next_row = row.saturating_add(1);
        // The column wraps around to 0 at the row's first cell.
        self.cell = Position {
            row,
            column: u32::MAX,
        };

        if element.is_set("hidden") {
            self.facts.hide(row..self.next_row);
        }
    }

    /// A cell that does not name its position follows the cell before it.
    fn begin_cell(&mut self, element: &Element<'_>) {
        match Position::parse(&element.attribute("r")) {
            Some(position) => self.cell = position,
            None => self.cell.column = self.cell.column.wrapping_add(1),
        }
        self.cell_is_text = element.attribute("t") == "str";
    }

    fn note_value(&mut self, value: &str) {
        if value.is_empty() && !self.cell_is_text {
            return;
        }
        let is_formula = self.facts.without_result.remove(&self.cell);
        if !is_formula {
            return;
        }

        if value == "0" && self.is_written_by_script {
            self.facts.with_placeholder.insert(self.cell);
        } else {
            self.facts.stores_results = true;
        }
    }
}

/// The state of a pass over the XML of an ODS file, which holds all sheets.
#[derive(Default)]
struct OdsScan<'a> {
    facts: SheetFacts,
    /// The name of the sheet whose facts are wanted.
    sheet: &'a str,
    is_in_sheet: bool,
    next_row: u32,
    cell: Position,
}

impl OdsScan<'_> {
    fn visit(&mut self, element: &Element<'_>) {
        match element.name() {
            "table" => {
                self.is_in_sheet = element.attribute("name") == self.sheet;
                self.next_row = 0;
            }
            "table-row" if self.is_in_sheet => self.begin_row(element),
            "table-cell" | "covered-table-cell" if self.is_in_sheet => self.visit_cell(element),
            _ => {}
        }
    }

    fn begin_row(&mut self, element: &Element<'_>) {
        let row = self.next_row;
        self.cell = Position { row, column: 0 };
        self.next_row = row.saturating_add(ods_count(element, "number-rows-repeated"));

        let visibility = element.attribute("visibility");
        if visibility == "collapse" || visibility == "filter" {
            self.facts.hide(row..self.next_row);
        }
    }

    fn visit_cell(&mut self, element: &Element<'_>) {
        let top_left = self.cell;
        let height = ods_count(element, "number-rows-spanned");
        let width = ods_count(element, "number-columns-spanned");
        let bottom_right = Position {
            row: top_left.row.saturating_add(height - 1),
            column: top_left.column.saturating_add(width - 1),
        };
        if bottom_right != top_left {
            self.facts.merged.push(Area {
                top_left,
                bottom_right,
            });
        }

        let repeats = ods_count(element, "number-columns-repeated");
        self.cell.column = top_left.column.saturating_add(repeats);
    }
}

/// Reads an attribute that counts rows or columns. The count is at least 1.
fn ods_count(element: &Element<'_>, attribute: &str) -> u32 {
    let count = whole_number::<u32>(&element.attribute(attribute));
    count.unwrap_or(1).max(1)
}

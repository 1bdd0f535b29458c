//! What calamine does not report about a sheet: its hidden rows, its merged cells, and its formulas
//! without a result.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use calamine::Dimensions;
use rust_decimal::Decimal;

use super::errors::unreadable;
use super::limits::Allowance;
use super::package::{Element, Package};
use super::position::{Area, Position};
use crate::market::identifier::whole_number;
use crate::support::error::Result;
use crate::table::read::formats::file::TableFile;

/// The facts about one sheet that decide whether its cells mean what they seem to.
#[derive(Default)]
pub(super) struct SheetFacts {
    /// The merged cells, in the order of their first rows.
    pub(super) merged: Vec<Area>,
    /// These are in order, and do not overlap.
    hidden_rows: Vec<Range<u32>>,
    /// The formulas that have no stored result.
    without_result: HashSet<Position>,
    /// The formulas whose stored result is the 0 that scripts store for any formula.
    with_placeholder: HashSet<Position>,
    /// Some formula has another result, so the program that wrote the file does store results.
    stores_results: bool,
}

impl SheetFacts {
    /// Makes the facts of a sheet of which only the merged cells are known.
    pub(super) fn of_merged_cells(merged: Vec<Dimensions>) -> Self {
        let mut merged: Vec<Area> = merged.into_iter().map(Area::from).collect();
        merged.sort_by_key(|area| area.top_left);
        Self {
            merged,
            ..Self::default()
        }
    }

    pub(super) fn is_hidden(&self, row: u32) -> bool {
        let first_not_above = self.hidden_rows.partition_point(|rows| rows.end <= row);
        let rows = self.hidden_rows.get(first_not_above);
        rows.is_some_and(|rows| rows.contains(&row))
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

    pub(super) fn hide(&mut self, rows: Range<u32>) {
        match self.hidden_rows.last_mut() {
            Some(last) if last.end == rows.start => last.end = rows.end,
            _ => self.hidden_rows.push(rows),
        }
    }
}

/// Where an XLSX file keeps its sheets, and how it was written.
pub(super) struct XlsxIndex {
    /// The part that holds each sheet, by the sheet's name.
    parts: HashMap<String, String>,
    is_written_by_script: bool,
}

impl XlsxIndex {
    pub(super) fn read(file: &TableFile, package: &mut Package<'_>) -> Result<Self> {
        let allowance = Allowance::for_shared_part(file);

        let mut targets = HashMap::new();
        package.for_each_element("xl/_rels/workbook.xml.rels", allowance, |element| {
            targets.insert(element.attribute("Id"), element.attribute("Target"));
        })?;

        let mut parts = HashMap::new();
        let mut is_written_by_script = false;
        package.for_each_element("xl/workbook.xml", allowance, |element| {
            match element.name() {
                "sheet" => {
                    if let Some(target) = targets.get(&element.attribute("id")) {
                        parts.insert(element.attribute("name"), part_name(target));
                    }
                }
                // Scripts ask Excel to calculate everything when it opens the file.
                "calcPr" => is_written_by_script = element.is_set("fullCalcOnLoad"),
                _ => {}
            }
        })?;

        Ok(Self {
            parts,
            is_written_by_script,
        })
    }

    /// Scans the XML of one sheet for its facts.
    pub(super) fn facts_of(
        &self,
        sheet: &str,
        file: &TableFile,
        package: &mut Package<'_>,
    ) -> Result<SheetFacts> {
        let Some(part) = self.parts.get(sheet) else {
            return Err(unreadable(file, "one of its sheets is missing"));
        };

        let mut scan = XlsxScan {
            is_written_by_script: self.is_written_by_script,
            ..XlsxScan::default()
        };
        let allowance = Allowance::for_sheet(file);
        package.for_each_element(part, allowance, |element| scan.visit(element))?;

        let mut facts = scan.facts;
        facts.merged.sort_by_key(|area| area.top_left);
        facts.hidden_rows.sort_by_key(|rows| rows.start);
        Ok(facts)
    }
}

/// Returns the name of the part that one of the workbook's relationships points to.
fn part_name(target: &str) -> String {
    match target.strip_prefix('/') {
        Some(from_root) => from_root.to_owned(),
        None => format!("xl/{}", target.trim_start_matches("xl/")),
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

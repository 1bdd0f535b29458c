//! Rows as aligned text, for people to read.

use std::io::{self, Write};

use comfy_table::{CellAlignment, LineStyle, TableStyle};

use super::cell::Cell;
use super::column::{Column, ColumnType};
use super::names::Names;
use super::sink::{Out, Sink};
use super::time_labels::TimeLabels;
use crate::market::fixed_point::fixed;
use crate::support::text::{printable, shorten};

/// Aligning needs all rows at once, so a long result comes in pages of this many rows.
const ROWS_PER_PAGE: usize = 2000;
/// Longer text is cut.
const MAX_TEXT_CHARS: usize = 300;
/// The number of spaces between two columns.
const COLUMN_GAP: u16 = 2;

/// Writes rows as aligned text, with the parties under their display names.
pub(super) struct TerminalSink<'a> {
    out: Out<'a>,
    columns: Vec<Column>,
    names: Names,
    times: TimeLabels,
    leading_texts: Vec<String>,
    /// The rows that have not been printed yet.
    page: Vec<Vec<String>>,
    is_first_page: bool,
}

impl<'a> TerminalSink<'a> {
    pub(super) fn new(out: Out<'a>, columns: &[Column], names: Names) -> Self {
        Self {
            out,
            columns: columns.to_vec(),
            names,
            times: TimeLabels::default(),
            leading_texts: Vec::new(),
            page: Vec::new(),
            is_first_page: true,
        }
    }

    /// Returns the text of each cell. The first is in the column at index `first_column`.
    fn texts(&mut self, cells: &[Cell], first_column: usize) -> Vec<String> {
        let mut texts = Vec::with_capacity(cells.len());
        for (cell, column) in cells.iter().zip(&self.columns[first_column..]) {
            texts.push(match cell {
                Cell::Empty => String::new(),
                Cell::Text(number) if column.kind == ColumnType::Party => {
                    printable(self.names.of(number)).into()
                }
                Cell::Text(text) => printable(&shorten(text, MAX_TEXT_CHARS)).into(),
                &Cell::Number { units, scale } => fixed(units, scale.into()),
                &Cell::Time(seconds) => self.times.get(seconds, column.kind).into(),
            });
        }
        texts
    }

    /// Whether to print a column. One without values is left out, unless there are no rows.
    fn is_shown(&self, column: usize) -> bool {
        self.page.is_empty() || self.page.iter().any(|row| !row[column].is_empty())
    }

    fn print_page(&mut self) -> io::Result<()> {
        let shown: Vec<usize> = (0..self.columns.len())
            .filter(|&column| self.is_shown(column))
            .collect();

        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
        table.set_header(shown.iter().map(|&index| self.columns[index].name));
        for row in self.page.drain(..) {
            table.add_row(shown.iter().map(|&index| &row[index]));
        }

        for (column, &index) in table.column_iter_mut().zip(&shown) {
            let left_padding = if index == shown[0] { 0 } else { COLUMN_GAP };
            column.set_padding((left_padding, 0));
            if self.columns[index].is_number() {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }

        let blank_line = if self.is_first_page { "" } else { "\n" };
        self.is_first_page = false;
        writeln!(self.out, "{blank_line}{}", table.trim_fmt())
    }
}

impl Sink for TerminalSink<'_> {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.leading_texts = self.texts(cells, 0);
        Ok(())
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        if self.page.len() == ROWS_PER_PAGE {
            self.print_page()?;
        }

        let mut row = self.leading_texts.clone();
        row.extend(self.texts(cells, self.leading_texts.len()));
        self.page.push(row);
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.print_page()?;
        self.out.flush()
    }
}

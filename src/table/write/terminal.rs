//! Rows aligned for reading.

use std::io::{self, Write};

use comfy_table::{CellAlignment, LineStyle, TableStyle};

use super::cell::{Cell, Column, Kind};
use super::labels::Labels;
use super::sink::{Out, Sink};
use super::style::Names;
use crate::market::quantity::fixed;
use crate::support::text::{printable, shorten};

/// Aligning needs all rows at once, so a long result comes in pages.
const PAGE: usize = 2000;

pub(crate) struct Terminal<'a> {
    out: Out<'a>,
    columns: Vec<Column>,
    names: Names,
    labels: Labels,
    lead: Vec<String>,
    rows: Vec<Vec<String>>,
    printed: bool,
}

impl<'a> Terminal<'a> {
    pub(crate) fn new(out: Out<'a>, columns: &[Column], names: Names) -> Self {
        let (columns, labels) = (columns.to_vec(), Labels::default());
        Self {
            out,
            columns,
            names,
            labels,
            lead: Vec::new(),
            rows: Vec::new(),
            printed: false,
        }
    }

    fn texts(&mut self, cells: &[Cell], first_column: usize) -> Vec<String> {
        let text = |(cell, column): (&Cell, &Column)| match cell {
            Cell::Empty => String::new(),
            Cell::Text(text) if column.kind == Kind::Party => printable(self.names.of(text)).into(),
            Cell::Text(text) => printable(&shorten(text, 300)).into(),
            &Cell::Number { units, scale } => fixed(units, scale.into()),
            &Cell::Time(seconds) => self.labels.get(seconds, column.kind).into(),
        };
        cells
            .iter()
            .zip(&self.columns[first_column..])
            .map(text)
            .collect()
    }

    fn print_page(&mut self) -> io::Result<()> {
        let has_values = |index: &usize| {
            self.rows.is_empty() || self.rows.iter().any(|row| !row[*index].is_empty())
        };
        let shown: Vec<usize> = (0..self.columns.len()).filter(has_values).collect();
        let mut table = comfy_table::Table::new();
        table.load_style(TableStyle::new().header_separator(LineStyle::none().fill('─')));
        table.set_header(shown.iter().map(|&index| self.columns[index].name));
        for row in self.rows.drain(..) {
            table.add_row(shown.iter().map(|&index| &row[index]));
        }
        for (column, &index) in table.column_iter_mut().zip(&shown) {
            column.set_padding((if index == shown[0] { 0 } else { 2 }, 0));
            if self.columns[index].is_number() {
                column.set_cell_alignment(CellAlignment::Right);
            }
        }
        let gap = if std::mem::replace(&mut self.printed, true) {
            "\n"
        } else {
            ""
        };
        writeln!(self.out, "{gap}{}", table.trim_fmt())
    }
}

impl Sink for Terminal<'_> {
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.lead = self.texts(cells, 0);
        Ok(())
    }

    fn row(&mut self, cells: &[Cell]) -> io::Result<()> {
        if self.rows.len() == PAGE {
            self.print_page()?;
        }
        let rest = self.texts(cells, self.lead.len());
        self.rows.push([self.lead.clone(), rest].concat());
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> io::Result<()> {
        self.print_page()?;
        self.out.flush()
    }
}

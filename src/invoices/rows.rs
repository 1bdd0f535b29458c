//! Checked invoices as rows.

use super::check::Check;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::table::{Cell, Column, Table};

impl Check {
    fn has_energy(&self) -> bool {
        self.lines
            .iter()
            .any(|checked| checked.invoiced_energy.is_some())
    }

    /// `directions` are the key columns that the invoices have beyond the statement's.
    pub(crate) fn columns(&self, directions: &[KeyColumn]) -> Vec<Column> {
        let mut columns = [
            crate::settle::rows::columns(),
            ["invoiced_eur", "difference_eur"].map(Column::eur).into(),
            Column::keys(directions),
        ]
        .concat();
        if self.has_energy() {
            columns.extend([
                Column::kwh("invoiced_kwh"),
                Column::eur("volume_difference_eur"),
                Column::eur("price_difference_eur"),
            ]);
        }
        columns
    }

    pub(crate) fn write_rows(&self, directions: &[KeyColumn], table: &mut Table<'_>) -> Result<()> {
        let has_energy = self.has_energy();
        self.lines.iter().try_for_each(|it| {
            let mut cells = [
                it.line.cells(),
                [it.invoiced, it.difference].map(Cell::eur).into(),
                Cell::keys(&it.line.key, directions),
            ]
            .concat();
            if has_energy {
                let [by_volume, by_price] = it.split().map_or([None; 2], |parts| parts.map(Some));
                cells.extend([
                    it.invoiced_energy.into(),
                    Cell::eur(by_volume),
                    Cell::eur(by_price),
                ]);
            }
            table.row(&cells)
        })
    }
}

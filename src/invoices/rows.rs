//! Checked invoices as rows.

use super::check::InvoiceCheck;
use crate::market::KeyColumn;
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

/// The statement's rows start with `file_type` and `receiver`.
const RECEIVER_COLUMN: usize = 1;

impl InvoiceCheck {
    /// Returns the columns of the rows.
    ///
    /// The `directions` are the key columns that the invoices have beyond the statement's.
    pub(crate) fn columns(&self, directions: &[KeyColumn]) -> Vec<Column> {
        let mut columns = crate::settle::rows::columns();
        columns.extend([Column::eur("invoiced_eur"), Column::eur("difference_eur")]);
        columns.extend(Column::keys(directions));

        if self.has_energy() {
            columns.extend([
                Column::kwh("invoiced_kwh"),
                Column::eur("volume_difference_eur"),
                Column::eur("price_difference_eur"),
            ]);
        }
        columns
    }

    /// Writes one row for each checked line.
    pub(crate) fn write_rows(
        &self,
        directions: &[KeyColumn],
        table: &mut TableWriter<'_>,
    ) -> Result<()> {
        let has_energy = self.has_energy();

        for checked in &self.lines {
            let mut cells = checked.line.cells();
            if checked.is_of_several_files {
                cells[RECEIVER_COLUMN] = Cell::Empty;
            }
            cells.extend([Cell::eur(checked.invoiced), Cell::eur(checked.difference)]);
            cells.extend(Cell::keys(&checked.line.key, directions));

            if has_energy {
                let split = checked.split_difference();
                cells.extend([
                    checked.invoiced_energy.into(),
                    Cell::eur(split.map(|split| split.by_volume)),
                    Cell::eur(split.map(|split| split.by_price)),
                ]);
            }
            table.write_row(&cells)?;
        }
        Ok(())
    }

    /// Whether any invoice states its energy.
    fn has_energy(&self) -> bool {
        let mut lines = self.lines.iter();
        lines.any(|checked| checked.invoiced_energy.is_some())
    }
}

//! The statement as rows of a table.

use super::statement::{STATEMENT_KEY_COLUMNS, StatementLine};
use super::terms::Payer;
use crate::market::{KeyColumn, Regime};
use crate::support::error::Result;
use crate::table::{Cell, Column, TableWriter};

/// Returns the columns that say what a row is about, from `file_type` to `contract`.
pub(crate) fn heading_columns(key_columns: &[KeyColumn]) -> Vec<Column> {
    let mut columns = Column::VIEW.to_vec();
    columns.push(Column::text("month"));
    columns.extend(Column::keys(key_columns));
    columns.push(Column::text("contract"));
    columns
}

/// Returns all columns of a statement.
pub(crate) fn columns() -> Vec<Column> {
    let mut columns = heading_columns(STATEMENT_KEY_COLUMNS);
    columns.extend([
        Column::kwh("up_kwh"),
        Column::kwh("down_kwh"),
        Column::eur("amount_eur"),
        Column::text("payer"),
        Column::text("basis"),
    ]);
    columns
}

pub(crate) fn write_rows(lines: &[StatementLine], table: &mut TableWriter<'_>) -> Result<()> {
    for line in lines {
        table.write_row(&line.cells())?;
    }
    Ok(())
}

impl StatementLine {
    /// Returns the cells for [`heading_columns`].
    pub(crate) fn heading(&self, key_columns: &[KeyColumn]) -> Vec<Cell> {
        let mut cells = Vec::from(Cell::view(self.view));
        cells.push(Cell::text(self.view.month));
        cells.extend(Cell::keys(&self.key, key_columns));
        cells.push(self.contract.clone().into());
        cells
    }

    /// Returns the cells for [`columns`].
    pub(crate) fn cells(&self) -> Vec<Cell> {
        // Only under CSM is the amount a compensation that one party owes the other.
        let basis = match self.key.regime {
            Some(Regime::Csm) if !self.is_for_information => Some("compensation"),
            Some(_) => Some("information"),
            None => None,
        };

        let mut cells = self.heading(STATEMENT_KEY_COLUMNS);
        cells.extend([
            self.up.into(),
            self.down.into(),
            Cell::eur(self.amount),
            self.payer().map(Payer::name).into(),
            basis.into(),
        ]);
        cells
    }
}

//! The statement as rows.

use super::contract::Payer;
use super::statement::{BY, StatementLine};
use crate::market::{KeyColumn, Regime};
use crate::support::error::Result;
use crate::table::{Cell, Column, Table};

pub(crate) fn heading_columns(by: &[KeyColumn]) -> Vec<Column> {
    [
        &Column::VIEW[..],
        &[Column::text("month")],
        &Column::keys(by),
        &[Column::text("contract")],
    ]
    .concat()
}

pub(crate) fn columns() -> Vec<Column> {
    let rest = [
        Column::kwh("up_kwh"),
        Column::kwh("down_kwh"),
        Column::eur("amount_eur"),
        Column::text("payer"),
        Column::text("basis"),
    ];
    [&heading_columns(BY)[..], &rest].concat()
}

pub(crate) fn write_rows(lines: &[StatementLine], table: &mut Table<'_>) -> Result<()> {
    lines.iter().try_for_each(|line| table.row(&line.cells()))
}

impl StatementLine {
    /// The cells from `file_type` to `contract`.
    pub(crate) fn heading(&self, by: &[KeyColumn]) -> Vec<Cell> {
        [
            &Cell::view(self.view)[..],
            &[Cell::text(self.view.month)],
            &Cell::keys(&self.key, by),
            &[self.contract.clone().into()],
        ]
        .concat()
    }

    pub(crate) fn cells(&self) -> Vec<Cell> {
        let basis = self.key.regime.as_ref().map(|regime| {
            if *regime == Regime::Csm {
                "compensation"
            } else {
                "information"
            }
        });
        let rest = [
            self.up.into(),
            self.down.into(),
            Cell::eur(self.amount),
            self.payer().map(Payer::name).into(),
            basis.into(),
        ];
        [&self.heading(BY)[..], &rest].concat()
    }
}

//! Accounts as the rows of a table.

use crate::accounts::{Account, Side};
use crate::market::Regime;
use crate::notice::Notice;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("month"),
        Column::new("supplier", ColumnType::Party),
        Column::new("fsp", ColumnType::Party),
        Column::new("counterparty", ColumnType::Party),
        Column::text("file_type"),
        Column::eur("csm_eur"),
        Column::eur("opt_out_eur"),
        Column::eur("due_eur"),
        Column::eur("invoiced_eur"),
        Column::eur("to_invoice_eur"),
        Column::eur("we_receive_eur"),
        Column::text("status"),
    ]
}

/// Writes a row for each account, to a table that has these [`columns`].
pub(crate) fn write_rows(
    accounts: &[Account],
    side: &Side,
    notices: &[Notice],
    table: &mut TableWriter<'_>,
) -> Result<()> {
    for account in accounts {
        let parties = account.parties;
        table.write_row(&[
            Cell::text(account.month),
            parties.supplier.map(Cell::text).into(),
            parties.fsp.map(Cell::text).into(),
            side.counterparty(parties).map(Cell::text).into(),
            account.file_type().map(Cell::text).into(),
            Cell::eur(account.amount_under(&Regime::Csm)),
            Cell::eur(account.amount_under(&Regime::OptOut)),
            Cell::eur(account.due()),
            Cell::eur(Some(account.invoiced())),
            Cell::eur(account.to_invoice()),
            Cell::eur(account.we_receive(side)),
            account.status(notices).name().into(),
        ])?;
    }
    Ok(())
}

//! Notices as the rows of a table.

use crate::notice::Notice;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("id"),
        Column::text("month"),
        Column::text("kind"),
        Column::text("severity"),
        Column::text("status"),
        Column::eur("amount_eur"),
        Column::new("place", ColumnType::Party),
        Column::text("message"),
        Column::text("ref"),
        Column::text("accepted_by"),
        Column::text("reason"),
    ]
}

/// Writes a row for each notice, to a table that has these [`columns`].
pub(crate) fn write_rows(notices: &[Notice], table: &mut TableWriter<'_>) -> Result<()> {
    for notice in notices {
        table.write_row(&[
            notice.id().into(),
            notice.month.map(Cell::text).into(),
            notice.kind().into(),
            notice.severity.name().into(),
            notice.status().into(),
            Cell::eur(notice.amount),
            notice.place().into(),
            notice.message().into(),
            notice.reference().into(),
            notice.accepted_by().map(Cell::text).into(),
            notice.accepted_because().map(Cell::text).into(),
        ])?;
    }
    Ok(())
}

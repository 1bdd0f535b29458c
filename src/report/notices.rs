//! Notices as rows.

use crate::notice::Notice;
use crate::support::error::Result;
use crate::table::write::cell::Kind;
use crate::table::{Cell, Column, Table};

pub(crate) fn columns() -> Vec<Column> {
    let about = ["id", "month", "kind", "severity", "status"].map(Column::text);
    [
        &about[..],
        &[
            Column::eur("amount_eur"),
            Column::new("place", Kind::Party),
            Column::text("message"),
        ],
    ]
    .concat()
}

pub(crate) fn write_rows(notices: &[Notice], table: &mut Table<'_>) -> Result<()> {
    notices.iter().try_for_each(|notice| {
        table.row(&[
            notice.id().into(),
            notice.month.map(Cell::text).into(),
            notice.kind().into(),
            notice.severity.name().into(),
            notice.status().into(),
            Cell::eur(notice.amount),
            notice.place().into(),
            notice.message().into(),
        ])
    })
}

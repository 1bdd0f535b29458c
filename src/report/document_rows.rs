//! Invoices and credit notes as the rows of a table.

use std::path::Path;

use crate::invoices::IssuedDocument;
use crate::ledger::layout;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

pub(crate) fn columns() -> Vec<Column> {
    vec![
        Column::text("number"),
        Column::text("type"),
        Column::text("month"),
        Column::new("seller", ColumnType::Party),
        Column::new("buyer", ColumnType::Party),
        Column::eur("net_eur"),
        Column::eur("vat_eur"),
        Column::eur("total_eur"),
        Column::text("corrects"),
        Column::text("path"),
    ]
}

/// Writes a row for each document. `out` is their results folder, if they are issued.
pub(crate) fn write_rows(
    documents: &[IssuedDocument],
    out: Option<&Path>,
    table: &mut TableWriter<'_>,
) -> Result<()> {
    for document in documents {
        let path = out.map(|out| layout::issued_xml(out, &document.number));
        table.write_row(&[
            Cell::text(&document.number),
            document.document_type.name().into(),
            Cell::text(document.month),
            Cell::text(document.seller),
            Cell::text(document.buyer),
            Cell::eur(Some(document.net())),
            Cell::eur(Some(document.vat)),
            Cell::eur(Some(document.total())),
            document.corrects.join(", ").into(),
            path.map(|path| Cell::text(path.display())).into(),
        ])?;
    }
    Ok(())
}

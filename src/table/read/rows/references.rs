//! Reads by which numbers a row of invoices is known.

use crate::market::DocumentNumber;
use crate::table::read::formats::record::Record;
use crate::table::read::row_references::RowReferences;

pub(super) fn read(record: &Record, number_column: Option<usize>) -> RowReferences {
    let mut references = RowReferences::default();
    for column in record.stored_columns() {
        let text = record.text(column).trim();
        if number_column == Some(column) && !text.is_empty() {
            references.number = Some(text.into());
        }
        references.mentioned.extend(DocumentNumber::parse(text));
    }
    references
}

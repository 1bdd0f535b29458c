//! Reads by which numbers a row of invoices is known.

use crate::market::DocumentNumber;
use crate::table::read::formats::record::Record;
use crate::table::read::layout::plan::Plan;
use crate::table::read::role::Role;
use crate::table::read::row_references::RowReferences;
use crate::table::read::words::{self, List, normalize};

/// Returns the column that has the invoices' own numbers, if there is one.
pub(super) fn number_column(plan: &Plan) -> Option<usize> {
    let headings = &plan.header.headings;
    (0..headings.len()).find(|&column| {
        let heading = &headings[column];
        let is_free = !plan.is_used[column] && heading.role != Role::Ignored;
        is_free && words::is_in(List::NumberHeading, &normalize(&heading.text))
    })
}

pub(super) fn read(record: &Record, number_column: Option<usize>) -> RowReferences {
    let mut references = RowReferences::default();
    for column in record.stored_columns() {
        let text = record.text(column).trim();
        if number_column == Some(column) && !text.is_empty() {
            references.number = Some(text.into());
        }
        references.mentioned.extend(text.parse::<DocumentNumber>());
    }
    references
}

//! Catches a number that a decimal comma has split over two cells.
//!
//! Between commas, an unquoted `1,5` would otherwise be read as 1.

use crate::support::error::{Error, Result};
use crate::table::read::formats::record::Record;
use crate::table::read::layout::plan::Plan;

/// Refuses a row of a comma-separated file that has a cell which the header does not explain.
#[inline]
pub(super) fn check(record: &Record, plan: &Plan) -> Result<()> {
    let Some(column) = (0..record.len()).find(|&column| is_stray(record, column, plan)) else {
        return Ok(());
    };

    Err(Error::input("the row has more cells than the header")
        .help("put numbers with a decimal comma in quotes, or separate the columns by `;`")
        .at(plan.header.origin.cell(record.number, column)))
}

#[inline]
fn is_stray(record: &Record, column: usize, plan: &Plan) -> bool {
    match plan.header.headings.get(column) {
        Some(heading) => heading.text.is_empty() && may_be_decimals(record, column),
        // An extra cell that is empty may have been pushed out by a split further to the left.
        None => !record.text(column).is_empty() || may_spill_into_unread_column(record, plan),
    }
}

/// Whether the decimals of a column that is read may have landed in one that is not.
fn may_spill_into_unread_column(record: &Record, plan: &Plan) -> bool {
    plan.is_used.iter().enumerate().any(|(column, &is_used)| {
        let next_is_used = plan.is_used.get(column + 1) == Some(&true);
        is_used && !next_is_used && may_be_decimals(record, column + 1)
    })
}

/// Whether a cell may hold the decimals of a number in the cell before it.
fn may_be_decimals(record: &Record, column: usize) -> bool {
    column > 0 && is_numeric(record.text(column - 1)) && is_numeric(record.text(column))
}

fn is_numeric(text: &str) -> bool {
    let unsigned = text.trim_start_matches('-');
    !unsigned.is_empty()
        && unsigned
            .bytes()
            .all(|byte| byte.is_ascii_digit() || byte == b'.')
}

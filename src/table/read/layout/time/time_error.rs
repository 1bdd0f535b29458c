//! The error for a row whose time cannot be read.

use crate::support::error::Error;
use crate::support::text::quote;
use crate::table::read::formats::record::Record;
use crate::table::read::values::far_date;

/// A time that cannot be read, with the column that is at fault.
pub(crate) struct TimeError {
    pub(crate) column: usize,
    pub(crate) error: Error,
}

pub(super) type TimeResult<T> = Result<T, TimeError>;

/// Returns the error for a cell that is not what its column should hold.
pub(super) fn is_not(record: &Record, column: usize, expected: &str, help: &str) -> TimeError {
    let found = match record.text(column) {
        "" => "an empty cell".to_owned(),
        text => quote(text),
    };
    let error = Error::input(format!("{found} is not {expected}")).help(help);
    TimeError {
        column,
        error: far_date::explain(error, record.text(column)),
    }
}

//! The error for a workbook that cannot be read.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::support::error::{Error, Result};
use crate::table::read::formats::file::TableFile;

pub(super) fn unreadable(file: &TableFile, cause: impl Display) -> Error {
    Error::input(format!("{} is no readable workbook: {cause}", file.label))
        .help("open it in Excel, and save it again as .xlsx without a password, or as CSV")
}

/// Runs `read`, and reports its error or its panic as an unreadable workbook. calamine can panic on
/// a damaged file.
pub(super) fn catch_damage<T, E: Display>(
    file: &TableFile,
    read: impl FnOnce() -> Result<T, E>,
) -> Result<T> {
    match catch_unwind(AssertUnwindSafe(read)) {
        Ok(outcome) => outcome.map_err(|cause| unreadable(file, cause)),
        Err(_) => Err(unreadable(file, "it is damaged")),
    }
}

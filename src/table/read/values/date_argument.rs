//! Parses a date that a user gives outside a table.

use chrono::NaiveDate;

use super::{far_date, time};
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// Parses a date as flextoe does in arguments and tables. Only a month's name may come first.
///
/// # Errors
/// The text is no date, has the month's number before the day, or lies outside the years 2000
/// to 2099.
///
/// # Example
/// ```
/// use flextoe::parse_date;
///
/// assert_eq!(parse_date("02/10/2025")?, parse_date("2025-10-02")?);
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn parse_date(text: &str) -> Result<NaiveDate> {
    time::date(text).ok_or_else(|| {
        let error = Error::input(format!("{} is not a date", quote(text)));
        far_date::explain(error.help("write it like 2025-10-26"), text)
    })
}

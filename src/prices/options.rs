//! The user's choices on how to read price files.

use crate::table::TableOptions;

/// How to read the files of one index.
#[derive(Debug, Default)]
pub(crate) struct PriceOptions {
    /// The header of the column with the price, for a file that has several.
    pub(crate) column: Option<String>,
    /// How to read a table that the user made.
    pub(crate) table: TableOptions,
    /// Whether a price service fills the index's folder. A service may add a day to the month
    /// that was asked for, so a fetched file gives only the prices of the month in its name.
    pub(crate) is_fetched: bool,
}

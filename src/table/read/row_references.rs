//! The numbers by which a row of invoices is known.

use crate::market::DocumentNumber;

/// The numbers in one row.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowReferences {
    /// The cell under a heading such as `Invoice number`, unless it is empty.
    pub(crate) number: Option<String>,
    /// Each cell that has the form of a number that flextoe gives, under whichever heading.
    pub(crate) mentioned: Vec<DocumentNumber>,
}

//! The kinds of table that a user can bring in.

use crate::support::macros::named_enum;

named_enum! {
    /// What a user's table is about. This decides which of its columns hold the values.
    #[non_exhaustive]
    pub enum TableKind as "a kind of table" {
        /// A party's own record of the volumes, as power or as energy.
        Books = "books",
        /// The amounts that were invoiced or credited for each month, in euros.
        Invoices = "invoices",
        /// The prices of an index, in euros per MWh.
        Prices = "prices",
        /// The readings of a meter, as power or as energy.
        Readings = "readings",
    }
}

impl TableKind {
    /// Whether the values are power or energy, and not money.
    pub(crate) fn has_volumes(self) -> bool {
        matches!(self, Self::Books | Self::Readings)
    }
}

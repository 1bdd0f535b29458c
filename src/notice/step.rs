//! The steps of the monthly job, in which notices are found.

use crate::support::macros::named_enum;

named_enum! {
    /// A step of the monthly job. Its name is stored in the results folder, and never changes.
    pub(crate) enum Step as "a step" {
        /// Fetching ToE files from the hub.
        Fetch = "fetch",
        /// Fetching prices from a price service.
        FetchPrices = "fetch-prices",
        /// Checking the ToE files.
        Validate = "validate",
        /// Comparing the files of different parties.
        Reconcile = "reconcile",
        /// Comparing the files with the user's own books.
        ReconcileBooks = "reconcile-books",
        /// Pricing the volumes.
        Settle = "settle",
        /// Checking invoices against the statement.
        Invoices = "invoices",
        /// Looking for the months that have no file.
        Coverage = "coverage",
        /// Writing the results.
        Write = "write",
        /// Issuing invoices and credit notes, and looking after their files.
        Bill = "bill",
        /// The job as a whole.
        Run = "run",
    }
}

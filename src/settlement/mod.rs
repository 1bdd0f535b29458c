//! What settlement teams do with volumes: list, total, reconcile and price them.

mod accounts;
pub(crate) mod balances;
mod books;
mod contracts;
pub(crate) mod convert;
#[cfg(feature = "meter")]
pub(crate) mod corrected;
pub(crate) mod correction;
pub(crate) mod invoices;
pub(crate) mod prices;
pub(crate) mod pricing;
pub(crate) mod profile;
pub(crate) mod reconcile;
pub(crate) mod review;
pub(crate) mod statement;
pub(crate) mod summary;

pub use books::Books;
pub use contracts::{Contracts, Payer};
pub use convert::convert;
pub use reconcile::{Agreement, Comparison, Difference, Hint, Reconciliation};
pub use statement::{Statement, StatementLine, settle};
pub use summary::{Per, Total, summarize};

//! What settlement teams do with volumes: list, total, reconcile and price them.

mod books;
pub(crate) mod convert;
pub(crate) mod profile;
pub(crate) mod reconcile;
pub(crate) mod summary;

pub use books::Books;
pub use convert::convert;
pub use reconcile::{Agreement, Comparison, Difference, Hint, Reconciliation};
pub use summary::{Per, Total, summarize};

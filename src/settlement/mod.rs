//! What settlement teams do with volumes: list, total, reconcile and price them.

pub(crate) mod convert;
pub(crate) mod profile;
pub(crate) mod summary;

pub use convert::convert;
pub use summary::{Per, Total, summarize};

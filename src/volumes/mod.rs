//! Volumes as rows and as totals.
//!
//! Start at `convert.rs` for one row per observation, or at `summary.rs` for totals.

pub(crate) mod convert;
#[cfg(feature = "meter")]
pub(crate) mod corrected;
pub(crate) mod dataset;
pub(crate) mod profile;
pub(crate) mod summary;
pub(crate) mod summary_rows;

pub use convert::convert;
pub use summary::{Per, Total, summarize};

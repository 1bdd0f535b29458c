//! Volumes as rows and as totals.
//!
//! Start at `convert.rs`, which writes one row per observation, or at `totals.rs`, which adds
//! volumes up. `partitioned.rs` spreads the rows of the first over a folder of files, and
//! `summary_rows.rs` writes the totals of the second.

pub(crate) mod convert;
#[cfg(feature = "meter")]
pub(crate) mod corrected;
pub(crate) mod partitioned;
pub(crate) mod profile;
mod stamp;
pub(crate) mod summary_rows;
pub(crate) mod totals;

pub use convert::convert;
pub use totals::{Per, Total, summarize};

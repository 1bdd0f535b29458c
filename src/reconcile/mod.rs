//! Comparing volumes per quarter-hour: between views, against own books, and between revisions.
//!
//! Start at `comparison.rs`. It works through one month at a time:
//!
//! 1. `plan.rs` and `against_books.rs` say which sides must agree. A side (`side.rs`) is one of
//!    the hub's files, or a part of the books.
//! 2. `execute.rs` shares the series out over the cores, and `series.rs` compares each of them.
//! 3. Each `difference.rs` gets its likely cause from `hint.rs`, and `overview.rs` adds up the
//!    energy that agrees. `compared.rs` keeps both.
//!
//! `valuation.rs` prices the differences, `notices.rs` sums them up for each two parties, and
//! `rows.rs` shows them. `correction.rs` compares statements instead of volumes.

mod against_books;
pub(crate) mod compared;
mod comparison;
pub(crate) mod correction;
pub(crate) mod difference;
mod execute;
mod hint;
pub(crate) mod notices;
mod overview;
mod plan;
pub(crate) mod rows;
mod series;
mod side;
pub(crate) mod valuation;

pub use comparison::{Comparison, Reconciliation};
pub use difference::Difference;
pub use hint::Hint;
pub use overview::Agreement;

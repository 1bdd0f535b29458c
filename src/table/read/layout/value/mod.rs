//! The columns that hold a table's values, and their units.
//!
//! Start at `detect.rs`. It chooses the columns, with `volumes.rs`, `amounts.rs` or `grid.rs`. Then
//! `units.rs` gives each its unit. The result is the type in `columns.rs`.

mod amounts;
pub(crate) mod columns;
pub(super) mod detect;
mod grid;
mod units;
mod volumes;

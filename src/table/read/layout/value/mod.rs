//! The columns that hold a table's values.
//!
//! Start at `detect.rs`. It chooses the columns, with `volumes.rs`, `amounts.rs` or `grid.rs`. The
//! result is the type in `columns.rs`.

mod amounts;
pub(crate) mod columns;
pub(super) mod detect;
mod grid;
mod volumes;

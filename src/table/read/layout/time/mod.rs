//! The columns that say when a row is.
//!
//! Start at `columns.rs`, which has the ways in which a table can give its times, and reads a row's
//! period. `detect.rs` finds out which way a table uses. `default_length.rs` decides how long a row
//! lasts if it gives no end, and `row_zone.rs` in which zone its time is.

pub(crate) mod columns;
pub(super) mod default_length;
pub(super) mod detect;
mod duration;
pub(crate) mod numbering;
pub(super) mod row_zone;
pub(super) mod shape;
pub(crate) mod time_error;

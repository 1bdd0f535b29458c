//! Reads the rows under one header, by its plan, and turns each value into an entry.
//!
//! Start at `row_reader.rs`; the other files are its steps. This code runs for every row, so it
//! reuses its buffers, and builds a message only when there is an error.

mod amount;
pub(super) mod entry;
pub(super) mod key_groups;
mod number_reader;
mod references;
mod repeated_cells;
pub(super) mod row_reader;
mod row_status;
mod slot_time;
mod timeline;
mod totals;
mod unit_cell;
mod width;

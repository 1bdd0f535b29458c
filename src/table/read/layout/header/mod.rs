//! Finds a table's header, and reads what it says about each column.
//!
//! A header is the whole row (`header_row.rs`), and a heading is one cell of it
//! (`column_heading.rs`). Start at `search.rs`, which tries each row as a header.

pub(crate) mod column_heading;
pub(crate) mod header_row;
mod implied;
pub(crate) mod mapping;
pub(crate) mod search;
pub(crate) mod slot;
mod two_rows;

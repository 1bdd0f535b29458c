//! Works out what the columns of a table mean. This happens once for each header, never per row.
//!
//! `header/` finds the header and reads its words. Then start at `plan.rs`. From the header and a
//! sample of the rows under it, it chooses the columns of the time (`time/`), of the values
//! (`value/`), and of the key (`key_columns.rs`). `declared/` then reads what the table says about
//! those values.

pub(super) mod declared;
pub(super) mod header;
pub(super) mod key_columns;
pub(super) mod plan;
pub(super) mod time;
pub(super) mod value;

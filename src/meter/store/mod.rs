//! The SQLite file that keeps the readings, and how far each sync has come.
//!
//! Start at `database.rs`, which has the tables and opens the file. `write.rs` changes what is in
//! it and `read.rs` reads it. `records.rs` defines the JSON that a sync leaves for the next one.

pub(crate) mod database;
pub(crate) mod master_data;
pub(crate) mod read;
pub(crate) mod records;
pub(crate) mod selection;
pub(crate) mod spans;
pub(crate) mod write;

//! The user's own record of the volumes, read from CSV files and workbooks.
//!
//! Start at `load.rs`, which reads the tables into the `Books` of `own_books.rs`. `month.rs` keeps
//! their rows by month. `allocation.rs` says which of the hub's files each row is about; it works
//! on the keys in `keyed_table.rs`, so it serves invoices too.

pub(crate) mod allocation;
pub(crate) mod keyed_table;
mod load;
pub(crate) mod month;
mod own_books;
mod party_role;

pub use own_books::Books;
pub(crate) use own_books::MICROWATTS_PER_WATT;

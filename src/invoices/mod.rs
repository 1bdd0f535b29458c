//! A counterparty's invoices, read and checked against the statement.
//!
//! Start at `read.rs`. It turns each row of a table, and each e-invoice that `ubl/` reads, into a
//! claim. `matching.rs` finds the statement's lines for each claim, `line.rs` compares the two, and
//! `check.rs` holds the result.

mod check;
mod claim;
mod line;
mod matching;
mod read;
mod rows;
mod ubl;

pub(crate) use check::InvoiceCheck;
pub(crate) use line::CheckedLine;
pub(crate) use read::Invoices;

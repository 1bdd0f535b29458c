//! A counterparty's invoices, read and checked against the statement.
//!
//! Start at `read.rs`. It turns each row of a table, and each e-invoice that `ubl/` reads, into a
//! claim. `matching.rs` finds the ToE file that each claim is about, and `grouping.rs` its lines.
//! `line.rs` compares the two, and `check.rs` holds the result.

mod check;
mod claim;
mod grouping;
mod line;
mod matching;
mod read;
mod rows;
mod ubl;

pub(crate) use check::InvoiceCheck;
pub(crate) use claim::KeyedAmount;
pub(crate) use line::CheckedLine;
pub(crate) use matching::MonthStatement;
pub(crate) use read::Invoices;
pub(crate) use ubl::{DocumentOptions, Market};

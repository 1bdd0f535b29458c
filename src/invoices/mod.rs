//! A counterparty's invoices, read and checked against the statement.
//!
//! Start at `read.rs`. It has `table_rows.rs` and `ubl/` turn each row and each e-invoice into a
//! claim. `matching.rs` finds the ToE file that each claim is about, and `grouping.rs` its lines.
//! `line.rs` compares the two, and `check.rs` holds the result.
//!
//! The documents that flextoe has issued, `issued.rs`, are no claims. `issued_rows.rs` and
//! `ubl/issued.rs` take their copies out, and `whole_account.rs` adds them to a check.

mod check;
mod claim;
mod grouping;
mod issued;
mod issued_rows;
mod line;
mod matching;
mod read;
mod rows;
mod table_rows;
mod ubl;
mod whole_account;

pub(crate) use check::InvoiceCheck;
pub(crate) use claim::{ClaimedEnergy, KeyedAmount, NumberInUse};
pub(crate) use issued::{BilledItem, BilledLine, DocumentType, IssuedDocument};
pub(crate) use line::CheckedLine;
pub(crate) use matching::MonthStatement;
pub(crate) use read::Invoices;
#[cfg(feature = "web")]
pub(crate) use ubl::placement_key;
pub(crate) use ubl::{DocumentOptions, ENTERPRISE_SCHEME, Market, NET_ENERGY_PROPERTY};
pub(crate) use whole_account::WholeAccount;

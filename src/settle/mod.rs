//! From volumes to euros: contracts, pricing and statements.
//!
//! Start at `statement.rs`.

pub(crate) mod balances;
mod contracts;
pub(crate) mod pricing;
pub(crate) mod statement;

pub use contracts::{Contracts, Payer};
pub use statement::{Statement, StatementLine, settle};

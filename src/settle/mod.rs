//! From volumes to euros: contracts, pricing and statements.
//!
//! Start at `statement.rs`. `contracts_file.rs` reads the terms, and `contract.rs` says when one applies.

pub(crate) mod balances;
mod contract;
mod contracts;
pub(crate) mod contracts_file;
pub(crate) mod detail;
#[cfg(feature = "price-services")]
pub(crate) mod fetch;
pub(crate) mod pricing;
pub(crate) mod rows;
pub(crate) mod statement;

pub use contract::Payer;
pub use contracts::Contracts;
#[cfg(feature = "price-services")]
pub use fetch::fetch_prices;
pub use statement::{Statement, StatementLine, settle};

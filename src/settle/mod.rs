//! From volumes to euros: contracts, pricing and statements.
//!
//! Start at `statement.rs`, which adds up the amounts. It builds on these files:
//!
//! - `terms.rs` holds one contract, `validity.rs` says when it holds, and `index.rs` describes a
//!   price index that it may refer to.
//! - `reader.rs` reads those from the user's TOML file.
//! - `contracts.rs` holds all of them with their prices, and finds the contract for a series.
//! - `pricing.rs` works out the price of a quarter-hour, and `checks.rs` looks for mistakes among
//!   the contracts.
//!
//! `rows.rs`, `detail.rs` and `balances.rs` show the result, and `fetch.rs` downloads prices.

pub(crate) mod balances;
mod checks;
mod contracts;
pub(crate) mod detail;
#[cfg(feature = "price-services")]
pub(crate) mod fetch;
pub(crate) mod index;
mod lookup;
pub(crate) mod pricing;
pub(crate) mod reader;
pub(crate) mod rows;
pub(crate) mod statement;
pub(crate) mod terms;
pub(crate) mod validity;

pub use contracts::Contracts;
#[cfg(feature = "price-services")]
pub use fetch::fetch_prices;
pub use statement::{Statement, StatementLine, settle};
pub use terms::Payer;

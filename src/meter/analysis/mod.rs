//! Turning stored readings into rows, peaks and balances.
//!
//! Start at `counting.rs`, which decides what makes up a connection's energy.

pub(crate) mod balance;
mod counting;
pub(crate) mod export;
mod months;
pub(crate) mod peaks;
pub(crate) mod quarters;
mod scopes;

//! Turning stored readings into rows, peaks and balances.
//!
//! Start at `counting.rs`, which decides what makes up a connection's energy.

#[cfg(feature = "cli")]
pub(crate) mod balance;
mod counting;
#[cfg(feature = "cli")]
pub(crate) mod export;
#[cfg(feature = "cli")]
mod months;
#[cfg(feature = "cli")]
pub(crate) mod peaks;
#[cfg(feature = "cli")]
pub(crate) mod quarters;
mod scopes;

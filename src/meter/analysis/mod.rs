//! Turns stored readings into rows: the list of channels, the export, peaks and balances.
//!
//! A vendor often gives the same energy several times: per quarter-hour and per day, or per device
//! and for the whole connection. The analysis must count it once.
//!
//! Start at `connection.rs`, which loads a connection's channels. `scopes.rs` says how they add up.
//! From there, `counting.rs` picks the readings for energy, and `power.rs` those for power.

pub(crate) mod balance;
mod candidates;
mod channel_columns;
pub(crate) mod connection;
mod counting;
pub(crate) mod export;
pub(crate) mod list;
mod monthly;
pub(crate) mod peaks;
pub(crate) mod power;
mod scopes;

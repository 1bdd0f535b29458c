//! Fudura's Telemetry API.
//!
//! Start at `sync.rs`. It finds the metering points with `discovery.rs`, learns what their channels
//! are with `metadata.rs`, and hands each channel to `channel_sync.rs`. `telemetry.rs` turns the
//! replies into readings.

mod channel_sync;
mod client;
pub(crate) mod customers;
mod discovery;
pub(crate) mod generation;
mod metadata;
mod points;
pub(crate) mod settings;
pub(super) mod state;
mod sync;
mod telemetry;

//! Kenter's Meetdata API, version 2.
//!
//! Kenter calls a transfer point a *meetplaats*, and a device that measures for it a *meetveld*.
//! Both are metering points, and they describe the same energy.
//!
//! Start at `sync.rs`. It reads the list of points with `meters.rs`, and hands each point to
//! `point_sync.rs`. `measurements.rs` turns the replies into readings.

pub(crate) mod billing;
mod call;
pub(crate) mod catalogue;
mod channels;
mod client;
mod lengths;
mod measurements;
mod meters;
mod point_sync;
mod points;
pub(crate) mod settings;
pub(crate) mod state;
mod sync;

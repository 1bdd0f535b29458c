//! Fetching readings: a folder per vendor.
//!
//! Start at `sync.rs`, which they all share.

pub(crate) mod fluvius;
pub(crate) mod fudura;
pub(crate) mod kenter;
mod periods;
pub(crate) mod points;
pub(crate) mod portal;
mod settings;
#[cfg(test)]
mod stored_json_tests;
pub(crate) mod sync;

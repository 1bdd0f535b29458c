//! Fluvius' ESCO API, versions 2 and 3.
//!
//! Everything here rests on *mandates*: a customer's consent to share the data of one EAN.
//! `consent.rs` asks for them, and `mandates.rs` lists them.
//!
//! Start at `sync.rs`. It first has `deletion.rs` delete what the mandates no longer allow, and
//! then hands each mandate to `mandate_sync.rs`. `energy.rs` turns the replies into readings.

mod certificate;
mod changes;
pub(super) mod channels;
pub(crate) mod client;
pub(crate) mod consent;
mod deletion;
mod energy;
pub(crate) mod installation;
pub(crate) mod mandate_filter;
mod mandate_sync;
pub(crate) mod mandates;
mod measurements;
mod points;
mod post;
pub(crate) mod sandbox;
pub(crate) mod settings;
pub(super) mod state;
mod sync;

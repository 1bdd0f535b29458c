//! Calls to other parties' servers: retries, limits and tokens.
//!
//! Start at `server.rs`. `api.rs` adds a meter vendor's credentials to it.

#[cfg(feature = "meter")]
pub(crate) mod api;
#[cfg(feature = "meter")]
pub(crate) mod json;
#[cfg(feature = "meter")]
pub(crate) mod oauth;
pub(crate) mod server;

//! Calls other parties' HTTP servers, with retries, limits and tokens.
//!
//! Start at `server.rs`, through which every request goes. `api.rs` adds a meter vendor's
//! credentials to it, `oauth.rs` gets the access tokens, and `json.rs` reads what vendors answer.

#[cfg(feature = "meter")]
pub(crate) mod api;
#[cfg(feature = "meter")]
pub(crate) mod json;
#[cfg(feature = "meter")]
pub(crate) mod oauth;
pub(crate) mod reply;
pub(crate) mod server;
pub(crate) mod url;

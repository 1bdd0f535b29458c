//! Reaches the hub through a company's proxy, which only passes on the bytes of SSH.
//!
//! Start at `tunnel.rs`. `address.rs` reads the proxy's URL, and `http.rs` and `socks.rs` each ask
//! one kind of proxy for a tunnel.

mod address;
mod http;
mod request;
mod socks;
mod tunnel;

pub(super) use tunnel::Proxy;

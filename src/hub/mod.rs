//! The Flex Data Hub over SFTP: trust, login, and the mirror into an archive.
//!
//! Start at `mirror.rs`.

mod connection;
mod download;
mod failure;
mod known_hosts;
mod listing;
mod login;
pub(crate) mod mirror;
mod offer;
mod options;
mod trust;

pub use mirror::{Arrival, FetchReport, FetchStatus, fetch};
pub use options::FetchOptions;

//! Copies the files of the Flex Data Hub into an archive, over SFTP.
//!
//! Start at `mirror.rs`, which runs the job. It takes the files from `listing.rs` and their bytes
//! from `download.rs`. `connection.rs` connects in four steps: `route.rs` opens a stream,
//! `handshake.rs` starts SSH on it, `trust.rs` checks the server's host key, and only then does
//! `login.rs` send a credential.

mod algorithms;
mod connection;
mod download;
mod handshake;
mod host_key;
mod known_hosts;
mod listing;
mod login;
pub(crate) mod mirror;
mod options;
mod private_key;
mod proxy;
mod putty_key;
mod remote_file;
mod report;
mod route;
mod ssh_errors;
mod trust;

pub use mirror::fetch;
pub use options::FetchOptions;
pub use report::{Arrival, FetchReport, FetchStatus};

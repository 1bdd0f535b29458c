//! Tools that every layer needs and that know nothing of the market.
//!
//! Start at `error.rs`, which the other files build on. Each of those can be read on its own.

pub(crate) mod alongside;
pub(crate) mod atomic;
pub(crate) mod cache;
pub(crate) mod error;
pub(crate) mod hash;
#[cfg(any(feature = "sftp", feature = "mail"))]
pub(crate) mod host_and_port;
#[cfg(any(feature = "sftp", feature = "web"))]
pub(crate) mod local_name;
pub(crate) mod lock;
pub(crate) mod macros;
pub(crate) mod mutex;
pub(crate) mod number_index;
pub(crate) mod progress;
#[cfg(feature = "sftp")]
pub(crate) mod prompt;
pub(crate) mod scratch;
pub(crate) mod text;
pub(crate) mod toml_file;
pub(crate) mod wildcards;

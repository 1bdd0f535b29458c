//! Many ToE files: finding them, reading them once, and picking the current revisions.

pub(crate) mod coverage;
pub(crate) mod dataset;
pub(crate) mod find;
#[cfg(feature = "sftp")]
pub(crate) mod keeper;
pub(crate) mod manifest;
mod revisions;
pub(crate) mod scan;
pub(crate) mod spool;

pub use dataset::{Dataset, LoadOptions, Revision};

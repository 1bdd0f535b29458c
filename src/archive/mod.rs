//! Many ToE files: finding them, reading them once, and picking the current revisions.
//!
//! Start at `dataset.rs`. `survey.rs` finds and reads the files, and `revisions.rs` chooses among them.

pub(crate) mod coverage;
pub(crate) mod dataset;
pub(crate) mod file_status;
pub(crate) mod find;
#[cfg(feature = "sftp")]
pub(crate) mod intake;
mod integrity;
mod location;
pub(crate) mod manifest;
mod parts;
mod revisions;
pub(crate) mod scan;
pub(crate) mod set_aside;
pub(crate) mod setting_aside;
pub(crate) mod survey;
mod tsv;

pub use dataset::{Dataset, LoadOptions, Revision};

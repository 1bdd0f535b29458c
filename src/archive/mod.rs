//! Many ToE files: finding them, reading each once, and picking the current revisions.
//!
//! Start at `load.rs`, which makes the `Dataset` of `dataset.rs` in these steps:
//!
//! 1. `find.rs` turns the paths that a user names into a list of files.
//! 2. `inventory.rs` reads them with `validate.rs`, and checks them with `integrity.rs`.
//! 3. `picker.rs` chooses the current files of each view, and `parts.rs` joins them.
//!
//! An archive keeps two records beside its files. `intake.rs` adds fetched files to the one in
//! `manifest.rs`, and the user adds files that do not count to the one in `set_aside/`.

mod combine;
pub(crate) mod coverage;
mod dataset;
#[cfg(feature = "xlsx")]
mod earlier;
mod file_status;
pub(crate) mod find;
pub(crate) mod input_file;
#[cfg(feature = "sftp")]
pub(crate) mod intake;
mod integrity;
pub(crate) mod inventory;
mod key_parts;
mod load;
mod location;
pub(crate) mod lock;
pub(crate) mod manifest;
mod options;
mod parts;
mod picker;
mod read_before;
pub(crate) mod report_rows;
mod revision;
pub(crate) mod set_aside;
mod tsv;
pub(crate) mod validate;

pub use dataset::Dataset;
pub(crate) use key_parts::KeyParts;
pub use options::LoadOptions;
pub(crate) use revision::Part;
pub use revision::Revision;

//! From a file's bytes to well-formed XML tokens.
//!
//! Start at `source.rs`, which unpacks. `input.rs` decodes, and `tokens.rs` splits.

mod gzip;
pub(crate) mod input;
pub(crate) mod locate;
pub(crate) mod source;
pub(crate) mod tokens;
pub(crate) mod tree;
mod well_formed;
mod zip;

//! Turns the bytes of a file into well-formed XML tokens.
//!
//! The bytes pass through three steps. Start at `source.rs`, which opens a file and unpacks it.
//! `input.rs` buffers its text as UTF-8, and `tokens.rs` splits that text into tokens. Any step
//! may find that the file is at fault, and `defect.rs` says how.
//!
//! `tree.rs` stands apart. It reads other parties' XML, such as prices and invoices, as a whole.

mod bytes;
pub(crate) mod defect;
mod encoding;
mod gzip;
pub(crate) mod input;
pub(crate) mod read_ahead;
mod recording;
pub(crate) mod source;
pub(crate) mod tokens;
pub(crate) mod tree;
mod unpack;
mod well_formed;
mod zip;

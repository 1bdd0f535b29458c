//! From XML tokens to series.
//!
//! Start at `reader.rs`. `document.rs` looks through wrappers, and `content.rs` follows the layout.

mod content;
pub(crate) mod document;
pub(crate) mod options;
pub(crate) mod reader;
mod repeats;
pub(crate) mod sniff;
pub(crate) mod spool;
pub(crate) mod unknown;
mod waiting;

//! From XML tokens to series.
//!
//! Start at `reader.rs`. `document.rs` looks through wrappers, and `content.rs` follows the layout.
//! `repeats.rs` and `template.rs` are the fast path, which repeats what those two have found sound.

mod content;
pub(crate) mod document;
#[cfg(test)]
mod fast_path_tests;
pub(crate) mod options;
pub(crate) mod reader;
mod repeats;
mod sample;
pub(crate) mod sniff;
pub(crate) mod spool;
mod template;
pub(crate) mod unknown;
mod waiting;

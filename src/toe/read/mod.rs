//! Turns XML tokens into series.
//!
//! Start at `reader.rs`, which drives two ways of reading.
//!
//! The *general path* takes one token at a time, and can read any file. `document.rs` finds the
//! series elements and fields among whatever wraps them, and `content.rs` builds series from those.
//!
//! The *fast path* reads what the general path has just seen, again and again with other values.
//! It learns only from *clean* elements, which are those that were read without a finding.
//! `repeats.rs` reads observations in this way, and `template.rs` whole series.

mod candidates;
mod container;
mod content;
mod document;
#[cfg(test)]
mod fast_path_tests;
mod learn;
mod locate;
mod markup;
mod queue;
pub(super) mod reader;
mod repeats;
mod sample;
pub(crate) mod sniff;
pub(crate) mod spool;
mod template;

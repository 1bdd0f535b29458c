//! Checks what must hold in a ToE file. The names and explanations of the rules are in `notice`.
//!
//! Start at `findings.rs`, which collects what the other files find. Each of those checks one part
//! of a file, and holds what it must remember to do so.

pub(super) mod attributes;
pub(super) mod fields;
pub(crate) mod findings;
pub(super) mod header;
pub(super) mod level;
pub(super) mod numbers;
pub(super) mod observations;
pub(super) mod period;
pub(super) mod skipped;
pub(crate) mod subjects;

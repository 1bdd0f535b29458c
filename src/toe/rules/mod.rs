//! What must hold in a ToE file. The rules' names and explanations are in `notice/rule.rs`.
//!
//! Start at `finding.rs`, which collects what the other files here find.

pub(crate) mod attributes;
pub(crate) mod fields;
pub(crate) mod finding;
pub(crate) mod frame;
pub(crate) mod heading;
pub(crate) mod observations;

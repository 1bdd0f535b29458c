//! Finds the tables in a file that only sum up its other tables, and so must not be added to them.
//!
//! Tables under the same header always add up. For the others, `footprint.rs` keeps what each covers
//! and comes to, and `verdict.rs` compares them.

pub(super) mod footprint;
pub(super) mod verdict;

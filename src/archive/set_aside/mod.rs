//! The user's record of files that do not count. The files themselves stay where they are.
//!
//! Start at `list.rs`, which has the stored list and looks files up in it. `edit.rs` adds a file
//! to the list, and takes it off again.

pub(crate) mod edit;
pub(super) mod list;

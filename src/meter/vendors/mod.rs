//! Brings readings into the store. Each source has a folder.
//!
//! Start at `sync.rs` and `periods.rs`, which every vendor's sync builds on. In a vendor's folder,
//! `settings.rs` has the public type, and `sync.rs` says what is asked for, in which order.
//! `portal` and `table` read the files that a user imports, and `import.rs` stores those.

pub(crate) mod fluvius;
pub(crate) mod fudura;
pub(crate) mod import;
pub(crate) mod kenter;
mod periods;
pub(crate) mod points;
pub(crate) mod portal;
mod setting_checks;
#[cfg(test)]
mod stored_json_tests;
pub(crate) mod sync;
pub(crate) mod table;
mod temporary;

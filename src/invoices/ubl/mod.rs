//! Peppol invoices and credit notes, in UBL 2.1.
//!
//! Start at `collect.rs`, which decides of each `document.rs` whether it counts. It asks `roles.rs`
//! which party is the supplier, `months.rs` what is for which month, and `corrections.rs` and
//! `prepayments.rs` whether another document stands for it. `bill.rs` turns the rest into claims.
//!
//! `register.rs` finds documents by their numbers, and `issued.rs` those that flextoe has issued.
//! `placements.rs` has the months that the user gives, and `elements.rs` and `type_code.rs` read
//! single values.

mod bill;
mod collect;
mod corrections;
mod document;
mod elements;
mod issued;
mod months;
mod placements;
mod prepayments;
mod register;
mod roles;
mod type_code;

pub(crate) use collect::DocumentOptions;
pub(super) use collect::claims;
pub(super) use document::Document;
pub(crate) use elements::{ENTERPRISE_SCHEME, NET_ENERGY_PROPERTY};
#[cfg(feature = "web")]
pub(crate) use placements::placement_key;
pub(crate) use roles::Market;

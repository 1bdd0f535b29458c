//! Peppol invoices and credit notes, in UBL 2.1.
//!
//! Start at `collect.rs`, which turns documents into claims. It has `document.rs` say what each
//! asks for in which month, and `roles.rs` which party is the supplier. `elements.rs` reads single
//! values.

mod collect;
mod document;
mod elements;
mod roles;

pub(super) use collect::claims;
pub(super) use document::Document;
pub(crate) use roles::Market;

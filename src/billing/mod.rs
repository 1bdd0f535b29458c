//! The invoices and credit notes that the accounts call for.
//!
//! Start at `plan.rs`. For each account, `draft.rs` asks `position.rs` what each party still has to
//! invoice, `doubts.rs` and `given.rs` whether that must wait, `volumes.rs` and `lines.rs` what it
//! is for, and `corrected.rs` which invoices a credit note corrects. `details.rs` checks the
//! `settings.rs`, and `numbering.rs` gives the numbers. A `document.rs` has it all, and `ubl.rs`
//! writes that as XML.
//!
//! Nothing here changes the results folder. `close/issuing.rs` does that.

mod corrected;
mod details;
mod document;
mod doubt_kind;
mod doubts;
mod draft;
mod given;
mod inputs;
mod lines;
mod numbering;
mod plan;
mod position;
mod settings;
mod ubl;
mod volumes;
mod xml;

#[cfg(feature = "web")]
pub(crate) use details::Role;
pub(crate) use details::{Faults, Party, Terms};
pub(crate) use document::{Document, DocumentLine};
pub(crate) use inputs::BillingInputs;
pub(crate) use plan::{BillRequest, Plan, reference_of};
pub use settings::{BillingSettings, Company};
pub(crate) use ubl::to_ubl;

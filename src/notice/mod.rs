//! Notices: whatever flextoe skips, assumes or doubts, it reports as a [`Notice`].
//!
//! Start at `model.rs`, which defines a notice. Then read `kinds.rs` and `rule.rs`, the two tables
//! of everything that a notice can say.
//!
//! A notice holds data, not a sentence. The data is turned into text in two separate ways:
//!
//! - For people, by `wording.rs` and `language.rs`. That text may be reworded at any time.
//! - For the results folder, by `record.rs`, `identity.rs` and `stable_text.rs`. That text must
//!   never change, because users' ledgers refer to it.

#[cfg(any(feature = "web", feature = "mail"))]
mod advice;
pub mod explain;
mod identity;
mod in_error;
mod kinds;
mod language;
mod lists;
mod message;
mod model;
mod place;
mod record;
pub(crate) mod rule;
mod severity;
mod stable_text;
mod step;
mod values;
mod wording;

#[cfg(feature = "web")]
pub(crate) use advice::Advice;
pub(crate) use identity::tell_regimes_apart;
pub(crate) use kinds::Message;
pub use language::Language;
pub(crate) use lists::{sort, to_sentences};
pub(crate) use model::Acceptance;
pub use model::Notice;
pub(crate) use place::{Place, Spot, column_letters};
pub use severity::NoticeSeverity;
pub(crate) use step::Step;
pub(crate) use values::{Between, Detail, FilePath, Name, Word};
pub(crate) use wording::{Phrase, Value};

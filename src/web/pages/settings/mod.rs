//! The contracts and the settings, in forms.
//!
//! Start at `edit.rs`, which shows and saves any of these forms. A `form.rs` ties each field to a
//! key in a TOML file, and `values.rs` turns what is typed into what is written there. `list.rs` is
//! the page that leads to the forms, and each other file describes one of them.

mod contract;
mod contract_order;
pub(in crate::web) mod edit;
mod form;
mod index;
mod known_parties;
mod list;
mod own_desk;
mod party;
mod terms;
mod values;

pub(in crate::web) use contract::Contract;
pub(in crate::web) use contract_order::{move_contract_up, remove_contract};
pub(in crate::web) use index::Index;
pub(in crate::web) use list::show;
pub(in crate::web) use own_desk::OwnDesk;
pub(in crate::web) use party::Party;
pub(in crate::web) use terms::Terms;

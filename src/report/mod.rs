//! What people read: pages that need no network, the workbook and dispute sheets.
//!
//! This folder only renders what `accounts` has worked out. Start at `month.rs`, which lays out a
//! month's page around the blocks of `account_blocks.rs`. `index.rs` renders the accounts of all
//! months, and `workbook.rs` and `dispute.rs` write the workbooks. `document.rs` is the page of an
//! invoice or a credit note. The words of all of them are in `notice/phrases.toml`.

pub(crate) mod account;
mod account_blocks;
pub(crate) mod account_rows;
pub(crate) mod card;
mod charts;
#[cfg(feature = "xlsx")]
pub(crate) mod dispute;
pub(crate) mod document;
pub(crate) mod document_rows;
pub(crate) mod index;
pub(crate) mod labels;
pub(crate) mod listing;
mod month;
pub(crate) mod notices;
#[cfg(feature = "xlsx")]
mod sheets;
mod tables;
pub(crate) mod template;
mod trends;
#[cfg(feature = "xlsx")]
pub(crate) mod workbook;

pub(crate) use month::{PagePosition, Section, page};

//! What a table declares about its values: their unit, currency, VAT, time zone, sign and status.
//!
//! It may do so in a title, in a heading, in a row of units, in a column or in a footnote. Each
//! such thing is read or refused by name, and never passed over.
//!
//! Start at `step.rs`, which lists the subjects. Each has a file of its own, and `sources.rs` weighs
//! a heading against a title for them all. Before that step, `by_cells.rs` finds the columns that
//! declare something. After it, `unread.rs` doubts those that are left out, and `footnotes.rs`
//! and `subheadings.rs` check the notes under the header.

pub(super) mod by_cells;
mod cells;
mod currency;
mod ends;
pub(crate) mod footnotes;
mod month_first;
mod price_unit;
pub(crate) mod signs;
pub(crate) mod sources;
pub(crate) mod statuses;
pub(crate) mod step;
pub(crate) mod subheadings;
mod time_zone;
pub(crate) mod titles;
pub(crate) mod unread;
mod unread_times;
mod vat;
mod volume_unit;

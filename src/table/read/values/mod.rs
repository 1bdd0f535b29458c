//! Turns the text of a cell, a heading or a title into a value. Nothing here knows about columns.
//!
//! Each file reads one kind of value: `number.rs`, `time.rs` with `clock.rs` and `range.rs`,
//! `unit.rs`, `key.rs`, `party.rs`, `status.rs` and `document_type.rs`. `period.rs` turns a time as
//! written into quarter-hours.
//!
//! `label.rs` splits a heading or a title into words. `money.rs`, `measure.rs` and `zone.rs` find
//! what those words say about the values.
//!
//! Two questions need more than one cell: `mark_evidence.rs` decides what `1,234` means, and
//! `repeated_hour.rs` tells October's two hours from 02:00 apart.

mod clock;
pub(super) mod date_argument;
pub(super) mod document_type;
pub(crate) mod far_date;
pub(super) mod key;
pub(super) mod label;
pub(super) mod mark_evidence;
pub(super) mod measure;
pub(crate) mod money;
pub(crate) mod number;
pub(super) mod party;
pub(super) mod period;
pub(super) mod range;
pub(super) mod repeated_hour;
pub(super) mod status;
pub(crate) mod time;
pub(super) mod unit;
pub(super) mod zone;

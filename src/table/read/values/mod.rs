//! Turns the text of a cell into a value. Nothing here knows about columns or headers.
//!
//! Each file reads one kind of value: `number.rs`, `time.rs`, `unit.rs`, `key.rs`, `party.rs` and
//! `document_type.rs`. `period.rs` turns a time as written into quarter-hours. Two questions need
//! more than one cell: `mark_evidence.rs` decides what `1,234` means, and `repeated_hour.rs` tells
//! October's two hours from 02:00 apart.

pub(super) mod document_type;
pub(super) mod key;
pub(super) mod mark_evidence;
pub(crate) mod number;
pub(super) mod party;
pub(super) mod period;
pub(super) mod repeated_hour;
pub(crate) mod time;
pub(super) mod unit;

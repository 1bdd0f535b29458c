//! The CSV file that a grid user downloads from Mijn Fluvius, in Dutch or English.
//!
//! Start at `download.rs`. It reads each row with `row.rs`, has `clock.rs` place the rows in time,
//! and has `channels.rs` join them into channels.

mod channels;
mod clock;
mod columns;
mod download;
mod register;
mod row;
mod volume;

pub(crate) use download::read;

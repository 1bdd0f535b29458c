//! Turns a file into rows of text, whatever its format. Nothing here knows what a column means.
//!
//! Start at `dispatch.rs`. It takes an open file (`file.rs`), gives it to `delimited.rs`, to
//! `workbook/` or to `frame.rs`, and yields the rows of each sheet as the records of `record.rs`.

mod delimited;
mod dispatch;
mod encoding;
pub(super) mod file;
pub(super) mod find;
pub(super) mod frame;
mod markup;
pub(super) mod origin;
pub(super) mod record;
#[cfg(feature = "xlsx")]
mod workbook;

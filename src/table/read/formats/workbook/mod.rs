//! Reads workbooks with calamine: XLSX a cell at a time, and XLS, XLSB and ODS a sheet at a time.
//!
//! Start at `open.rs`. It passes the cells of each sheet to `assemble.rs`, which puts them together
//! into rows. `sheet_facts.rs` reads from the workbook's XML what calamine does not report.

mod assemble;
mod cell_text;
mod errors;
mod formula;
pub(super) mod open;
mod package;
mod position;
mod sheet_facts;

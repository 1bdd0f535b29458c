//! Reads workbooks: XLSX, XLSB and ODS a cell at a time, and XLS a sheet at a time.
//!
//! Start at `open.rs`. It has calamine, or `ods.rs`, pass the cells of each sheet to `assemble.rs`,
//! which puts them together into rows. `sheet_facts.rs` reads from the workbook's XML what calamine
//! does not report. `limits.rs` says how large each part may be.

mod assemble;
mod cell_text;
mod errors;
mod formula;
mod limits;
mod ods;
mod ods_content;
pub(super) mod open;
mod package;
mod position;
mod sheet_facts;
mod xls_extent;

//! Writes typed rows in every output format.
//!
//! Start at `writer.rs`. A job describes its table with the types in `column.rs`, and hands rows
//! of the values in `cell.rs` to a `TableWriter`. That passes them to the `Sink` of the chosen
//! format, which is in `terminal.rs`, `lines.rs`, `xlsx.rs` or `parquet.rs`.

pub(crate) mod cell;
pub(crate) mod column;
pub(crate) mod lines;
pub(crate) mod names;
#[cfg(feature = "parquet")]
mod parquet;
#[cfg(feature = "parquet")]
mod parquet_column;
pub(crate) mod sink;
pub(crate) mod style;
mod terminal;
mod time_labels;
pub(crate) mod writer;
#[cfg(feature = "xlsx")]
pub(crate) mod xlsx;

#[cfg(feature = "parquet")]
pub(crate) use parquet::read_annotation;

/// Finds nothing, because only Parquet keeps what `TableWriter::annotate` is given.
#[cfg(not(feature = "parquet"))]
pub(crate) fn read_annotation(_path: &std::path::Path, _key: &str) -> Option<String> {
    None
}

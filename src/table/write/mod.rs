//! Typed rows out.
//!
//! Start at `writer.rs`. Each format is a `Sink` in a file of its own.

pub(crate) mod cell;
mod labels;
pub(crate) mod lines;
#[cfg(feature = "parquet")]
pub(crate) mod parquet;
#[cfg(feature = "parquet")]
mod parquet_column;
pub(crate) mod sink;
pub(crate) mod style;
mod terminal;
pub(crate) mod writer;
#[cfg(feature = "xlsx")]
pub(crate) mod xlsx;

#[cfg(feature = "parquet")]
pub(crate) use parquet::annotation;

/// Only Parquet keeps what `Table::annotate` gives it.
#[cfg(not(feature = "parquet"))]
pub(crate) fn annotation(_: &std::path::Path, _: &str) -> Option<String> {
    None
}

//! Typed rows out, in every format, and the tables that users bring in.

pub(crate) mod cell;
mod labels;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
pub(crate) mod read;
mod terminal;
pub(crate) mod writer;
#[cfg(feature = "xlsx")]
pub(crate) mod xlsx;

pub(crate) use cell::{Cell, Column};
pub use read::TableOptions;
pub use read::number::DecimalMark;
pub use writer::Format;
pub(crate) use writer::{CsvStyle, Names, Style, Table};

//! Typed rows out, in every format, and the tables that users bring in.

pub(crate) mod cell;
mod labels;
mod lines;
#[cfg(feature = "parquet")]
mod parquet;
pub(crate) mod read;
mod sink;
mod style;
mod terminal;
mod writer;
#[cfg(feature = "xlsx")]
pub(crate) mod xlsx;

pub(crate) use cell::{Cell, Column};
pub use read::TableOptions;
pub use read::number::DecimalMark;
pub(crate) use sink::Out;
pub use style::Format;
pub(crate) use style::{CsvStyle, Names, Style};
pub(crate) use writer::{Table, annotation};

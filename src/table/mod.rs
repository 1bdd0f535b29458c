//! Tables: those that users bring in, and typed rows out in every format.
//!
//! Start at `read/mod.rs` or at `write/writer.rs`.

pub(crate) mod read;
pub(crate) mod write;

pub use read::TableOptions;
pub use read::number::DecimalMark;
pub(crate) use write::cell::{Cell, Column};
pub use write::style::Format;
pub(crate) use write::style::{CsvStyle, Names, Style};
pub(crate) use write::writer::Table;

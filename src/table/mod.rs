//! Tables: those that users bring in, and those that flextoe writes.
//!
//! Start at `read/mod.rs` to see how a user's table is read, or at `write/writer.rs` to see how
//! typed rows are written in each format.

pub(crate) mod read;
pub(crate) mod write;

pub use read::number::DecimalMark;
pub use read::parse_date;
pub use read::{Frame, FrameBuilder, FrameCell, TableKind, TableOptions};
pub(crate) use write::cell::Cell;
pub use write::column::{Column, ColumnType};
pub(crate) use write::names::Names;
pub(crate) use write::sink::Sink;
pub(crate) use write::style::Style;
pub use write::style::{CsvStyle, Format};
pub(crate) use write::writer::TableWriter;

//! Typed rows out, in every format, and the tables that users bring in.

pub(crate) mod cell;
mod labels;
mod lines;
mod terminal;
pub(crate) mod writer;

pub(crate) use cell::{Cell, Column};
pub use writer::Format;
pub(crate) use writer::{CsvStyle, Names, Style, Table};

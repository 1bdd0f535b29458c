//! The interface that every output format implements.

use std::io::{self, Write};

use super::cell::Cell;

/// The file, pipe or buffer that receives the bytes of a table.
pub(crate) type Out<'a> = Box<dyn Write + Send + 'a>;

/// Takes the rows of one table. It is told the table's columns when it is made.
///
/// A row consists of the leading cells that were last set, if any, followed by the cells that
/// are given to `write_row`.
pub(crate) trait Sink {
    /// Sets the first cells of all rows that follow, so that a series' key is encoded only once.
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// Does the same for cells of which the first `unchanged` are as they were last set.
    fn update_leading_cells(&mut self, cells: &[Cell], _unchanged: usize) -> io::Result<()> {
        self.set_leading_cells(cells)
    }

    /// Writes one row, given the cells that follow the leading ones.
    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// Stores a fact about the whole table. A format that has no room for one ignores it.
    fn annotate(&mut self, _key: &str, _value: &str) {}

    /// Writes whatever is still buffered, and ends the table.
    fn finish(self: Box<Self>) -> io::Result<()>;
}

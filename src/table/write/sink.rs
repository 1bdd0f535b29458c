//! What every output format implements.

use std::io::{self, Write};

use super::cell::Cell;

pub(crate) type Out<'a> = Box<dyn Write + Send + 'a>;

pub(crate) trait Sink {
    /// The first cells of all rows that follow, so that a series' key is encoded once.
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// The remaining cells of one row.
    fn row(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// Keeps a fact about the whole table with it, in a format that has room for that.
    fn annotate(&mut self, _key: &str, _value: &str) {}

    fn finish(self: Box<Self>) -> io::Result<()>;
}

//! A job's rows: typed columns, and values that are only made when they are asked for.

use std::fmt;
use std::io::{self, Write};
use std::sync::Arc;

use super::relay::Relay;
use super::value::Value;
use crate::notice::Notice;
use crate::support::error::{Error, Result};
use crate::table::write::sink::Sink;
use crate::table::{Cell, Column, Format, Style, TableWriter};

/// Writes a job's rows, and adds any notices that only show in doing so.
pub(super) trait RowSource:
    Fn(&mut TableWriter<'_>, &mut Vec<Notice>) -> Result<()> + Send + Sync + 'static
{
}

impl<F> RowSource for F where
    F: Fn(&mut TableWriter<'_>, &mut Vec<Notice>) -> Result<()> + Send + Sync + 'static
{
}

/// The rows of a job, with the columns that the command of the same name writes.
///
/// The rows are made one at a time whenever they are asked for, so millions of them take little
/// memory. Go through them with [`for_each`](Self::for_each), or write them to an
/// [`Output`](crate::Output), as often as you like.
///
/// # Example
/// ```
/// use flextoe::{ConvertOptions, Desk, Settings, ToeFiles, Value};
///
/// let desk = Desk::new(Settings::default());
/// let files = ToeFiles::new(["samples/market/2025-10"]);
/// let rows = desk.convert(&files, &ConvertOptions::default())?.value;
///
/// assert_eq!(rows.columns()[0].name(), "file_type");
/// rows.for_each(|row| {
///     assert!(matches!(row.get("power_kw"), Some(Value::Number(_))));
///     Ok(())
/// })?;
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Clone)]
pub struct Rows {
    columns: Vec<Column>,
    /// Its format is replaced by the one that is asked for.
    style: Style,
    source: Arc<dyn RowSource>,
    /// Without this, making the rows cannot be interrupted.
    relay: Option<Relay>,
}

impl Rows {
    pub(super) fn new(columns: Vec<Column>, style: Style, source: impl RowSource) -> Self {
        Self {
            columns,
            style,
            source: Arc::new(source),
            relay: None,
        }
    }

    pub(super) fn interruptible(self, relay: Relay) -> Self {
        let relay = Some(relay);
        Self { relay, ..self }
    }

    /// The columns, in their order.
    pub fn columns(&self) -> &[Column] {
        &self.columns
    }

    /// Calls `visit` with each row, and gives the notices that only showed in making the rows.
    ///
    /// Those are warnings about meter readings, such as that there were none.
    ///
    /// # Errors
    /// The rows cannot be read, or `visit` gives an error. No further row is made then.
    pub fn for_each(&self, mut visit: impl FnMut(Row<'_>) -> Result<()>) -> Result<Vec<Notice>> {
        let mut visit_error = None;
        let visitor = Visitor {
            columns: &self.columns,
            leading_cells: Vec::new(),
            repeated_cells: 0,
            visit: &mut visit,
            error: &mut visit_error,
        };

        let outcome = self.fill(TableWriter::with_sink(Box::new(visitor), "the rows"));

        match visit_error {
            Some(error) => Err(error),
            None => outcome,
        }
    }

    pub(super) fn write(
        &self,
        writer: &mut (dyn Write + Send),
        name: &str,
        format: Format,
    ) -> Result<Vec<Notice>> {
        let style = Style {
            format,
            ..self.style.clone()
        };
        let table = TableWriter::new(Box::new(writer), name, &self.columns, &style)?;
        self.fill(table)
    }

    fn fill<'a>(&'a self, mut table: TableWriter<'a>) -> Result<Vec<Notice>> {
        if let Some(relay) = &self.relay {
            table = table.interruptible(relay);
        }

        let mut notices = Vec::new();
        (self.source)(&mut table, &mut notices)?;
        table.finish()?;
        Ok(notices)
    }
}

impl fmt::Debug for Rows {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rows")
            .field("columns", &self.columns)
            .finish_non_exhaustive()
    }
}

/// One of a job's [`Rows`].
#[derive(Debug, Clone, Copy)]
pub struct Row<'a> {
    columns: &'a [Column],
    leading_cells: &'a [Cell],
    other_cells: &'a [Cell],
    repeated_columns: usize,
}

impl<'a> Row<'a> {
    /// The value in the column of this name, or `None` if there is no such column.
    pub fn get(&self, column: &str) -> Option<Value<'a>> {
        let index = self.columns.iter().position(|own| own.name() == column)?;
        self.value_at(index)
    }

    /// The value in the column with this index, or `None` if there is no such column.
    #[inline]
    pub fn value_at(&self, index: usize) -> Option<Value<'a>> {
        let column_type = self.columns.get(index)?.column_type();
        let cell = match self.leading_cells.get(index) {
            Some(cell) => cell,
            None => self.other_cells.get(index - self.leading_cells.len())?,
        };
        Some(Value::of(cell, column_type))
    }

    /// How many of the first values are known to be those of the row before. More of them may be.
    ///
    /// The rows of a series share its key, so a program that must be quick need not look again.
    #[inline]
    pub fn repeated_columns(&self) -> usize {
        self.repeated_columns
    }

    /// The values, in the order of the columns.
    pub fn values(&self) -> impl Iterator<Item = Value<'a>> + use<'a> {
        let cells = self.leading_cells.iter().chain(self.other_cells);
        let pairs = cells.zip(self.columns);
        pairs.map(|(cell, column)| Value::of(cell, column.column_type()))
    }
}

/// Stands where an output format would, and hands each row to a function.
struct Visitor<'a> {
    columns: &'a [Column],
    /// The first cells of the rows that follow.
    leading_cells: Vec<Cell>,
    /// The first this many cells are as they were in the last row that was visited.
    repeated_cells: usize,
    visit: &'a mut dyn FnMut(Row<'_>) -> Result<()>,
    /// A sink can only fail with an I/O error, so the function's own error waits here.
    error: &'a mut Option<Error>,
}

impl Sink for Visitor<'_> {
    fn set_leading_cells(&mut self, cells: &[Cell]) -> io::Result<()> {
        self.update_leading_cells(cells, 0)
    }

    fn update_leading_cells(&mut self, cells: &[Cell], unchanged: usize) -> io::Result<()> {
        self.leading_cells.truncate(unchanged);
        self.leading_cells.extend_from_slice(&cells[unchanged..]);
        self.repeated_cells = self.repeated_cells.min(unchanged);
        Ok(())
    }

    fn write_row(&mut self, cells: &[Cell]) -> io::Result<()> {
        let row = Row {
            columns: self.columns,
            leading_cells: &self.leading_cells,
            other_cells: cells,
            repeated_columns: self.repeated_cells,
        };
        self.repeated_cells = self.leading_cells.len();

        if let Err(error) = (self.visit)(row) {
            *self.error = Some(error);
            return Err(io::ErrorKind::Other.into());
        }
        Ok(())
    }

    fn finish(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

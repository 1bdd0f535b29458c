//! The writer through which every job gives its rows.

use std::io;

use super::cell::Cell;
use super::column::Column;
use super::lines::{LineFormat, LineSink};
#[cfg(feature = "parquet")]
use super::parquet::ParquetSink;
use super::sink::{Out, Sink};
use super::style::{Format, Style};
use super::terminal::TerminalSink;
#[cfg(feature = "xlsx")]
use super::xlsx::{Workbook, XlsxSink};
use crate::support::error::{IoContext, Result};
use crate::support::progress::WorkCounter;

/// Writes the rows of one table in any format, and names the output in its errors.
///
/// Rows are buffered, so the table is complete only after [`finish`](Self::finish).
pub(crate) struct TableWriter<'a> {
    target: Target<'a>,
    /// What error messages call the output, which is usually its path.
    label: String,
    /// This is asked before each row whether to stop.
    progress: &'a dyn WorkCounter,
}

/// Lines can be made on several cores at once, and the other formats cannot.
enum Target<'a> {
    Lines(Box<LineSink<'a>>),
    Other(Box<dyn Sink + 'a>),
}

impl<'a> Target<'a> {
    fn lines(out: Out<'a>, columns: &[Column], format: LineFormat) -> Self {
        Self::Lines(Box::new(LineSink::new(out, columns, format)))
    }

    fn other(sink: impl Sink + 'a) -> Self {
        Self::Other(Box::new(sink))
    }

    #[inline]
    fn sink(&mut self) -> &mut (dyn Sink + 'a) {
        match self {
            Self::Lines(lines) => lines.as_mut(),
            Self::Other(sink) => sink.as_mut(),
        }
    }
}

impl<'a> TableWriter<'a> {
    /// Starts a table with these columns, in the format that `style` names.
    pub(crate) fn new(
        out: Out<'a>,
        label: impl ToString,
        columns: &[Column],
        style: &Style,
    ) -> Result<Self> {
        let label = label.to_string();
        let target = match style.format {
            Format::Table => Target::other(TerminalSink::new(out, columns, style.names.clone())),
            Format::Csv => Target::lines(out, columns, LineFormat::Csv(style.csv)),
            Format::Jsonl => Target::lines(out, columns, LineFormat::Json),
            #[cfg(feature = "xlsx")]
            Format::Xlsx => {
                let sink = XlsxSink::new(Workbook::default(), Some(out), "rows", columns);
                Target::other(sink.or_cannot("write", &label)?)
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => {
                let sink = ParquetSink::new(out, columns);
                Target::other(sink.or_cannot("write", &label)?)
            }
            #[cfg(not(all(feature = "xlsx", feature = "parquet")))]
            other => {
                use crate::support::error::Error;

                return Err(Error::input(format!("this build cannot write {other}"))
                    .help(format!("turn on the Cargo feature `{other}`")));
            }
        };
        Ok(Self {
            target,
            label,
            progress: &(),
        })
    }

    /// Starts a table whose rows go to a sink of the caller's choice.
    pub(crate) fn with_sink(sink: Box<dyn Sink + 'a>, label: impl ToString) -> Self {
        Self {
            target: Target::Other(sink),
            label: label.to_string(),
            progress: &(),
        }
    }

    /// Lets the table fail as soon as its job is interrupted.
    pub(crate) fn interruptible(self, progress: &'a dyn WorkCounter) -> Self {
        Self { progress, ..self }
    }

    /// Starts a table on a new sheet of a workbook. The caller saves the workbook.
    #[cfg(feature = "xlsx")]
    pub(crate) fn on_sheet(
        workbook: &'a mut Workbook,
        sheet_name: &str,
        label: &str,
        columns: &[Column],
    ) -> Result<Self> {
        let sink = XlsxSink::new(workbook, None, sheet_name, columns).or_cannot("write", label)?;
        Ok(Self::with_sink(Box::new(sink), label))
    }

    /// Sets the first cells of all rows that follow.
    pub(crate) fn set_leading_cells(&mut self, cells: &[Cell]) -> Result<()> {
        self.target
            .sink()
            .set_leading_cells(cells)
            .or_cannot("write", &self.label)
    }

    /// Writes one row, given the cells that follow the leading ones.
    #[inline]
    pub(crate) fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        self.progress.stop_if_interrupted()?;
        self.target
            .sink()
            .write_row(cells)
            .or_cannot("write", &self.label)
    }

    /// Writes the rows of some items in their order, on several cores if the format allows that.
    ///
    /// `write` gets any share of the items, so it must begin by setting the leading cells.
    pub(crate) fn write_shares<T: Sync>(
        &mut self,
        items: &[T],
        write: impl Fn(&[T], &mut dyn Sink) -> io::Result<()> + Sync,
    ) -> Result<()> {
        let written = match &mut self.target {
            Target::Lines(lines) => lines.write_shares(items, write),
            Target::Other(sink) => write(items, sink.as_mut()),
        };
        written.or_cannot("write", &self.label)
    }

    /// Stores a fact about the whole table. Only Parquet has room for one.
    pub(crate) fn annotate(&mut self, key: &str, value: &str) {
        self.target.sink().annotate(key, value);
    }

    /// Writes whatever is still buffered, and ends the table.
    pub(crate) fn finish(self) -> Result<()> {
        let finished = match self.target {
            Target::Lines(lines) => lines.finish(),
            Target::Other(sink) => sink.finish(),
        };
        finished.or_cannot("write", &self.label)
    }
}

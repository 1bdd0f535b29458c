//! The writer through which every job gives its rows.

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

/// Writes the rows of one table in any format, and names the output in its errors.
///
/// Rows are buffered, so the table is complete only after [`finish`](Self::finish).
pub(crate) struct TableWriter<'a> {
    sink: Box<dyn Sink + 'a>,
    /// What error messages call the output, which is usually its path.
    label: String,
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
        let sink: Box<dyn Sink> = match style.format {
            Format::Table => Box::new(TerminalSink::new(out, columns, style.names.clone())),
            Format::Csv => Box::new(LineSink::new(out, columns, LineFormat::Csv(style.csv))),
            Format::Jsonl => Box::new(LineSink::new(out, columns, LineFormat::Json)),
            #[cfg(feature = "xlsx")]
            Format::Xlsx => {
                let sink = XlsxSink::new(Workbook::default(), Some(out), "rows", columns);
                Box::new(sink.or_cannot("write", &label)?)
            }
            #[cfg(feature = "parquet")]
            Format::Parquet => Box::new(ParquetSink::new(out, columns).or_cannot("write", &label)?),
            #[cfg(not(all(feature = "xlsx", feature = "parquet")))]
            other => {
                use crate::support::error::Error;

                return Err(Error::input(format!("this build cannot write {other}"))
                    .help(format!("turn on the Cargo feature `{other}`")));
            }
        };
        Ok(Self::with_sink(sink, label))
    }

    /// Starts a table whose rows go to a sink of the caller's choice.
    pub(crate) fn with_sink(sink: Box<dyn Sink + 'a>, label: impl ToString) -> Self {
        Self {
            sink,
            label: label.to_string(),
        }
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
        self.sink
            .set_leading_cells(cells)
            .or_cannot("write", &self.label)
    }

    /// Writes one row, given the cells that follow the leading ones.
    #[inline]
    pub(crate) fn write_row(&mut self, cells: &[Cell]) -> Result<()> {
        self.sink.write_row(cells).or_cannot("write", &self.label)
    }

    /// Stores a fact about the whole table. Only Parquet has room for one.
    pub(crate) fn annotate(&mut self, key: &str, value: &str) {
        self.sink.annotate(key, value);
    }

    /// Writes whatever is still buffered, and ends the table.
    pub(crate) fn finish(self) -> Result<()> {
        self.sink.finish().or_cannot("write", &self.label)
    }
}

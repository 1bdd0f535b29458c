//! The one way out for rows.

use super::cell::{Cell, Column};
use super::lines::Lines;
#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::sink::{Out, Sink};
use super::style::{Format, Style};
use super::terminal::Terminal;
#[cfg(feature = "xlsx")]
use super::xlsx::{Sheets, Workbook};
use crate::support::error::{Error, IoContext, Result};

pub(crate) struct Table<'a> {
    sink: Box<dyn Sink + 'a>,
    /// What errors call the output.
    label: String,
}

impl<'a> Table<'a> {
    pub(crate) fn new(
        out: Out<'a>,
        label: impl ToString,
        columns: &[Column],
        style: &Style,
    ) -> Result<Self> {
        let label = label.to_string();
        let sink: Box<dyn Sink> = match style.format {
            Format::Table => Box::new(Terminal::new(out, columns, style.names.clone())),
            Format::Csv => Box::new(Lines::new(out, columns, Some(style.csv))),
            Format::Jsonl => Box::new(Lines::new(out, columns, None)),
            #[cfg(feature = "xlsx")]
            Format::Xlsx => Box::new(
                Sheets::new(Workbook::default(), Some(out), "rows", columns)
                    .or_cannot("write", &label)?,
            ),
            #[cfg(feature = "parquet")]
            Format::Parquet => Box::new(Parquet::new(out, columns).or_cannot("write", &label)?),
            #[allow(unreachable_patterns)]
            other => {
                return Err(Error::input(format!("this build cannot write {other}"))
                    .help(format!("turn on the Cargo feature `{other}`")));
            }
        };
        Ok(Self { sink, label })
    }

    /// One table among others in a workbook.
    #[cfg(feature = "xlsx")]
    pub(crate) fn on_sheet(
        workbook: &'a mut Workbook,
        name: &str,
        label: &str,
        columns: &[Column],
    ) -> Result<Self> {
        Ok(Self {
            sink: Box::new(Sheets::new(workbook, None, name, columns).or_cannot("write", label)?),
            label: label.into(),
        })
    }

    /// Sets the first cells of all rows that follow.
    pub(crate) fn lead(&mut self, cells: &[Cell]) -> Result<()> {
        self.sink.lead(cells).or_cannot("write", &self.label)
    }

    #[inline]
    pub(crate) fn row(&mut self, cells: &[Cell]) -> Result<()> {
        self.sink.row(cells).or_cannot("write", &self.label)
    }

    pub(crate) fn annotate(&mut self, key: &str, value: &str) {
        self.sink.annotate(key, value);
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.sink.finish().or_cannot("write", &self.label)
    }
}

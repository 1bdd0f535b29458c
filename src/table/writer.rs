//! The one way out for rows.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Deserialize;

use super::cell::{Cell, Column};
use super::lines::Lines;
#[cfg(feature = "parquet")]
use super::parquet::Parquet;
use super::terminal::Terminal;
#[cfg(feature = "xlsx")]
use super::xlsx::{Sheets, Workbook};
use crate::market::EnterpriseNumber;
use crate::support::error::{Error, IoContext, Result};
use crate::support::text::{named_enum, printable, shorten};

named_enum! {
    /// A format for rows.
    #[non_exhaustive]
    pub enum Format as "an output format" {
        /// Aligned text for people.
        Table = "table" | "txt",
        /// Comma-separated values.
        Csv = "csv",
        /// One JSON object per line.
        Jsonl = "jsonl" | "ndjson",
        /// Parquet. Needs the Cargo feature `parquet`.
        Parquet = "parquet",
        /// An Excel workbook. Needs the Cargo feature `xlsx`.
        Xlsx = "xlsx",
    }
}

named_enum! {
    /// A dialect of CSV.
    pub(crate) enum CsvStyle as "a CSV style" {
        /// Commas and decimal points.
        Standard = "standard",
        /// A byte-order mark, semicolons and decimal commas, as Excel expects in Belgium.
        ExcelBe = "excel-be",
    }
}

/// The names under which people see parties.
#[derive(Debug, Clone, Default, Deserialize)]
pub(crate) struct Names(BTreeMap<EnterpriseNumber, String>);

impl Names {
    pub(crate) fn of<'a>(&'a self, number: &'a str) -> &'a str {
        number.parse().ok().and_then(|number| self.0.get(&number)).map_or(number, String::as_str)
    }

    #[cfg_attr(not(feature = "xlsx"), allow(dead_code))]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&EnterpriseNumber, &String)> {
        self.0.iter()
    }

    pub(crate) fn clipped(&self, most: usize) -> Self {
        Self(self.0.iter().map(|(number, name)| (*number, printable(&shorten(name, most)).into())).collect())
    }

    /// A display name, or else the number with its role.
    pub(crate) fn in_role(&self, role: &str, number: EnterpriseNumber) -> String {
        self.0.get(&number).cloned().unwrap_or_else(|| format!("{role} {number}"))
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Style {
    pub(crate) format: Format,
    pub(crate) csv: CsvStyle,
    pub(crate) names: Names,
}

impl From<Format> for Style {
    fn from(format: Format) -> Self {
        Self { format, csv: CsvStyle::Standard, names: Names::default() }
    }
}

pub(crate) type Out<'a> = Box<dyn Write + Send + 'a>;

/// What a format implements.
pub(crate) trait Sink {
    /// The first cells of all rows that follow, so that a series' key is encoded once.
    fn lead(&mut self, cells: &[Cell]) -> io::Result<()>;

    /// The remaining cells of one row.
    fn row(&mut self, cells: &[Cell]) -> io::Result<()>;

    fn finish(self: Box<Self>) -> io::Result<()>;
}

pub(crate) struct Table<'a> {
    sink: Box<dyn Sink + 'a>,
    /// What errors call the output.
    label: String,
}

impl<'a> Table<'a> {
    pub(crate) fn new(out: Out<'a>, label: impl ToString, columns: &[Column], style: &Style) -> Result<Self> {
        let label = label.to_string();
        let sink: Box<dyn Sink> = match style.format {
            Format::Table => Box::new(Terminal::new(out, columns, style.names.clone())),
            Format::Csv => Box::new(Lines::new(out, columns, Some(style.csv))),
            Format::Jsonl => Box::new(Lines::new(out, columns, None)),
            #[cfg(feature = "xlsx")]
            Format::Xlsx => Box::new(
                Sheets::new(Workbook::default(), Some(out), "rows", columns).or_cannot("write", &label)?,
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

    pub(crate) fn finish(self) -> Result<()> {
        self.sink.finish().or_cannot("write", &self.label)
    }
}

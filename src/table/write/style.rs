//! The choices that decide how rows look.

use super::names::Names;
use crate::support::macros::named_enum;

named_enum! {
    /// A format in which rows can be written.
    #[non_exhaustive]
    pub enum Format as "an output format" {
        /// Aligned text for people.
        Table = "table" | "txt",
        /// Comma-separated values.
        Csv = "csv",
        /// One JSON object per line.
        Jsonl = "jsonl" | "ndjson",
        /// Parquet. It needs the Cargo feature `parquet`.
        Parquet = "parquet",
        /// An Excel workbook. It needs the Cargo feature `xlsx`.
        Xlsx = "xlsx",
    }
}

named_enum! {
    /// A dialect of CSV. It has no effect on the other formats.
    #[non_exhaustive]
    #[derive(Default)]
    pub enum CsvStyle as "a CSV style" {
        /// Commas between the cells and decimal points, as most programs expect.
        #[default]
        Standard = "standard",
        /// A byte-order mark, semicolons and decimal commas, as Excel expects in Belgium.
        ExcelBe = "excel-be",
    }
}

/// Everything that decides how rows look.
#[derive(Debug, Clone)]
pub(crate) struct Style {
    pub(crate) format: Format,
    /// The dialect to use if the format is CSV.
    pub(crate) csv: CsvStyle,
    /// The names that aligned text shows in place of the parties' numbers.
    pub(crate) names: Names,
}

impl From<Format> for Style {
    fn from(format: Format) -> Self {
        Self {
            format,
            csv: CsvStyle::Standard,
            names: Names::default(),
        }
    }
}

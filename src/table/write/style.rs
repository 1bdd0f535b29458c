//! The choices that decide how rows look.

use std::path::Path;

use super::names::Names;
use crate::support::error::{Error, Result};
use crate::support::macros::named_enum;

/// CSV under one of these extensions would mislead whatever opens the file next.
const OTHER_FORMATS: [&str; 9] = [
    "xls", "ods", "json", "gz", "zip", "xml", "html", "pdf", "tsv",
];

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

impl Format {
    /// Returns the format that a file's extension stands for, if any.
    ///
    /// # Errors
    /// The extension is that of a format which flextoe does not write, such as `.xls`.
    pub fn by_name_of(path: &Path) -> Result<Option<Self>> {
        let Some(extension) = path.extension() else {
            return Ok(None);
        };
        let extension = extension.to_string_lossy().to_lowercase();

        if OTHER_FORMATS.contains(&extension.as_str()) {
            let error = Error::input(format!("flextoe writes no rows as .{extension}"));
            let help = "end the name in one of .csv, .jsonl, .parquet, .xlsx, or give --format";
            return Err(error.help(help));
        }

        // `--format txt` is a table, but a file that ends in .txt may hold any text.
        if extension == "txt" {
            return Ok(None);
        }
        Ok(extension.parse().ok())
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

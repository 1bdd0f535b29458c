//! How rows are to look: the format, the CSV dialect, and the parties' names.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::market::EnterpriseNumber;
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
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct Names(BTreeMap<EnterpriseNumber, String>);

impl Names {
    pub(crate) fn of<'a>(&'a self, number: &'a str) -> &'a str {
        number
            .parse()
            .ok()
            .and_then(|number| self.0.get(&number))
            .map_or(number, String::as_str)
    }

    pub(crate) fn insert(&mut self, party: EnterpriseNumber, name: String) {
        self.0.insert(party, name);
    }
    pub(crate) fn iter(&self) -> impl Iterator<Item = (&EnterpriseNumber, &String)> {
        self.0.iter()
    }

    pub(crate) fn clipped(&self, most: usize) -> Self {
        Self(
            self.0
                .iter()
                .map(|(number, name)| (*number, printable(&shorten(name, most)).into()))
                .collect(),
        )
    }

    /// A display name, or else the number with its role.
    pub(crate) fn in_role(&self, role: &str, number: EnterpriseNumber) -> String {
        self.0
            .get(&number)
            .cloned()
            .unwrap_or_else(|| format!("{role} {number}"))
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
        Self {
            format,
            csv: CsvStyle::Standard,
            names: Names::default(),
        }
    }
}

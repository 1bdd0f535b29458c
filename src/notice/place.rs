//! Where a notice is about.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::language::Language;
use super::wording::Value;
use crate::market::EnterpriseNumber;
use crate::support::text::{file_name, join, quote};

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Place {
    File {
        path: String,
        sheet: Option<String>,
        spot: Option<Spot>,
    },
    Counterparty(EnterpriseNumber),
}

/// Lines and rows count from 1, columns of a table from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Spot {
    Line(u64),
    Character { line: u64, column: u64 },
    Row(u64),
    Cell { row: u64, column: usize },
}

/// A column's name in Excel.
pub(crate) fn column_letters(index: usize) -> String {
    let last = char::from(b'A' + (index % 26) as u8);
    if index < 26 {
        last.into()
    } else {
        format!("{}{last}", column_letters(index / 26 - 1))
    }
}

impl Place {
    pub(crate) fn file(path: impl ToString) -> Self {
        Self::File {
            path: path.to_string(),
            sheet: None,
            spot: None,
        }
    }

    /// The same without its folder.
    pub(super) fn identity(&self) -> String {
        match self.clone() {
            Self::File { path, sheet, spot } => Self::File {
                path: file_name(&path).into(),
                sheet,
                spot,
            },
            counterparty => counterparty,
        }
        .to_string()
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (path, sheet, spot) = match self {
            Self::Counterparty(number) => return number.fmt(f),
            Self::File { path, sheet, spot } => (path, sheet, spot),
        };
        f.write_str(path)?;
        if let Some(sheet) = sheet {
            write!(f, ", sheet {}", quote(sheet))?;
        }
        match spot {
            None => Ok(()),
            Some(Spot::Line(line)) => write!(f, ", line {line}"),
            Some(Spot::Character { line, column }) => write!(f, ":{line}:{column}"),
            Some(Spot::Row(row)) => write!(f, ", row {row}"),
            Some(Spot::Cell { row, column }) => {
                write!(f, ", row {row}, column {}", column_letters(*column))
            }
        }
    }
}

impl Value for Place {
    fn text(&self, language: Language) -> String {
        let (Self::File { path, sheet, spot }, false) = (self, language == Language::English)
        else {
            return self.to_string();
        };
        let sheet = sheet
            .iter()
            .map(|sheet| format!("{} {}", language.phrase("sheet"), quote(sheet)));
        let spot = spot.iter().map(|spot| match *spot {
            Spot::Line(line) | Spot::Character { line, .. } => {
                format!("{} {line}", language.phrase("line"))
            }
            Spot::Row(row) => format!("{} {row}", language.phrase("row")),
            Spot::Cell { row, column } => format!("{}{row}", column_letters(column)),
        });
        join([path.clone()].into_iter().chain(sheet).chain(spot), ", ")
    }
}

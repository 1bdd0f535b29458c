//! What a notice points at: a spot in a file, or a counterparty.

use std::fmt;

use super::language::Language;
use super::wording::Value;
use crate::market::EnterpriseNumber;
use crate::support::text::quote;

/// What a notice or an error points at.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Place {
    File {
        path: String,
        /// The name of the sheet, if the file is a workbook.
        sheet: Option<String>,
        /// This is `None` if the file or the sheet as a whole is meant.
        spot: Option<Spot>,
    },
    Counterparty(EnterpriseNumber),
}

/// A position inside a file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spot {
    /// A line of a text file, counted from 1.
    Line(u64),
    /// A character of a text file. Its line and its column count from 1.
    Character { line: u64, column: u64 },
    /// A row of a table, counted from 1.
    Row(u64),
    /// A cell of a table. Its row counts from 1, but its column from 0.
    Cell { row: u64, column: usize },
}

/// Returns the name that Excel gives a column: `A` for index 0, and `AA` for index 26.
pub(crate) fn column_letters(index: usize) -> String {
    let last_letter = char::from(b'A' + (index % 26) as u8);
    if index < 26 {
        return last_letter.into();
    }
    format!("{}{last_letter}", column_letters(index / 26 - 1))
}

impl Place {
    /// Points at a file as a whole.
    pub(crate) fn file(path: impl ToString) -> Self {
        Self::File {
            path: path.to_string(),
            sheet: None,
            spot: None,
        }
    }
}

/// A place displays in English.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Counterparty(party) => party.fmt(f),
            Self::File { path, sheet, spot } => {
                f.write_str(path)?;
                if let Some(sheet) = sheet {
                    write!(f, ", sheet {}", quote(sheet))?;
                }
                if let Some(spot) = spot {
                    f.write_str(&spot.english_suffix())?;
                }
                Ok(())
            }
        }
    }
}

impl Value for Place {
    fn text(&self, language: Language) -> String {
        let Self::File { path, sheet, spot } = self else {
            return self.to_string();
        };
        if language == Language::English {
            return self.to_string();
        }

        let mut parts = vec![path.clone()];
        if let Some(sheet) = sheet {
            parts.push(format!("{} {}", language.phrase("sheet"), quote(sheet)));
        }
        if let Some(spot) = spot {
            parts.push(spot.translated(language));
        }
        parts.join(", ")
    }
}

impl Spot {
    /// Returns what follows the file's path in English, with its separator.
    fn english_suffix(self) -> String {
        match self {
            Self::Line(line) => format!(", line {line}"),
            Self::Character { line, column } => format!(":{line}:{column}"),
            Self::Row(row) => format!(", row {row}"),
            Self::Cell { row, column } => format!(", row {row}, column {}", column_letters(column)),
        }
    }

    /// Returns the shorter form that Dutch and French pages show.
    fn translated(self, language: Language) -> String {
        match self {
            Self::Line(line) | Self::Character { line, .. } => {
                format!("{} {line}", language.phrase("line"))
            }
            Self::Row(row) => format!("{} {row}", language.phrase("row")),
            Self::Cell { row, column } => format!("{}{row}", column_letters(column)),
        }
    }
}

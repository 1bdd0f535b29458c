//! The file and sheet that a row comes from.

use crate::notice::{Place, Spot};

/// A file, and one of its sheets.
#[derive(Debug, Clone, Default)]
pub(crate) struct Origin {
    pub(crate) path: String,
    /// The sheet's name. Only a workbook has one.
    pub(crate) sheet: Option<String>,
    /// Whether the workbook hides this sheet.
    pub(crate) is_hidden: bool,
    /// Whether the workbook shows more than one sheet.
    pub(crate) is_one_of_several: bool,
}

impl Origin {
    /// Returns the place of a spot in the sheet, or of the whole sheet, for a message.
    pub(crate) fn place(&self, spot: Option<Spot>) -> Place {
        Place::File {
            path: self.path.clone(),
            sheet: self.sheet.clone(),
            spot,
        }
    }

    /// Returns the place of a row, for a message.
    pub(crate) fn row(&self, row: u64) -> Place {
        self.place(Some(Spot::Row(row)))
    }

    /// Returns the place of a cell, for a message.
    pub(crate) fn cell(&self, row: u64, column: usize) -> Place {
        self.place(Some(Spot::Cell { row, column }))
    }
}

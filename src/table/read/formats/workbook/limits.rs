//! The limits on a workbook. A small file can unpack to any size, so each part of it is measured.

use std::fmt::Display;

use crate::support::error::Error;
use crate::table::read::formats::file::TableFile;

/// The bytes of one cell, with its markup. Excel's longest cell has 32,767 characters.
pub(super) const LARGEST_CELL: u64 = 1 << 20;

/// The size of a sheet of Excel.
pub(super) const MOST_ROWS: u32 = 1_048_576;
pub(super) const MOST_COLUMNS: u32 = 16_384;

/// The empty cells that may lie among those of an XLS file, all of which take memory.
pub(super) const MOST_GAPS_IN_XLS: u64 = 4_000_000;

const LARGEST_SHEET: u64 = 2 << 30;

/// The shared texts and the styles are held in memory as a whole.
const LARGEST_SHARED_PART: u64 = 256 << 20;

/// Any part may unpack to this many bytes.
const ALWAYS_ALLOWED_SIZE: u64 = 64 << 20;

/// Beyond that, it may unpack to this many times the size of the workbook.
const LARGEST_EXPANSION: u64 = 500;

/// A cell counts for this many bytes beside its text, which is the least that XLSX takes for one.
const CELL_OVERHEAD: u64 = 16;

/// A limit that a workbook is beyond.
#[derive(Debug, Clone, Copy)]
pub(super) enum Limit {
    Cell,
    Row,
    Grid,
    Sheet,
    SharedPart,
    Expansion,
    GapsInXls,
}

impl Limit {
    /// Returns the error for the workbook, or the place in it, that is beyond this limit.
    pub(super) fn refusal(self, place: impl Display) -> Error {
        let problem = match self {
            Self::Cell => "a cell is larger than the limit of 1 MiB",
            Self::Row => "the row is longer than the limit of 1 MiB",
            Self::Grid => "a cell lies beyond the limit of 1,048,576 rows and 16,384 columns",
            Self::Sheet => "a sheet unpacks to more than the limit of 2 GiB",
            Self::SharedPart => "its texts or styles unpack to more than the limit of 256 MiB",
            Self::Expansion => "it expands over 500 times, which is the limit past 64 MiB",
            Self::GapsInXls => "its cells span more than the limit of 4 million empty ones",
        };
        let help = match self {
            Self::Cell | Self::Row => "remove the long text, and save the workbook again",
            Self::Grid | Self::Sheet | Self::SharedPart | Self::Expansion => {
                "save the table as CSV, or split it over several workbooks"
            }
            Self::GapsInXls => "remove the stray cells far from the table, or save it as .xlsx",
        };
        Error::input(problem).help(help).at(place)
    }
}

/// How many more bytes a part of a workbook may unpack to.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) bytes: u64,
    /// The limit that sets this allowance.
    pub(super) limit: Limit,
}

impl Allowance {
    pub(super) fn for_sheet(file: &TableFile) -> Self {
        Self::lower_of(file, LARGEST_SHEET, Limit::Sheet)
    }

    pub(super) fn for_shared_part(file: &TableFile) -> Self {
        Self::lower_of(file, LARGEST_SHARED_PART, Limit::SharedPart)
    }

    fn lower_of(file: &TableFile, bytes: u64, limit: Limit) -> Self {
        let by_expansion = ALWAYS_ALLOWED_SIZE.max(file.size.saturating_mul(LARGEST_EXPANSION));
        if by_expansion < bytes {
            return Self {
                bytes: by_expansion,
                limit: Limit::Expansion,
            };
        }
        Self { bytes, limit }
    }

    /// Takes cells with this much text in all from the allowance.
    ///
    /// A text may be stored once and shown in any number of cells, so the file's size says nothing.
    pub(super) fn spend_on_cells(&mut self, cells: u64, text_bytes: u64) -> Result<(), Limit> {
        let cost = cells
            .saturating_mul(CELL_OVERHEAD)
            .saturating_add(text_bytes);
        self.bytes = self.bytes.checked_sub(cost).ok_or(self.limit)?;
        Ok(())
    }
}

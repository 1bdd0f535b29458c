//! Where a cell, or a rectangle of cells, lies in a sheet.

use calamine::Dimensions;

use crate::market::identifier::whole_number;

/// The row and column of a cell, both counted from 0.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Position {
    pub(super) row: u32,
    pub(super) column: u32,
}

impl Position {
    /// Parses a cell's name, such as `B7`.
    pub(super) fn parse(name: &str) -> Option<Self> {
        let letter_count = name.find(|c: char| !c.is_ascii_uppercase())?;
        if !(1..=3).contains(&letter_count) {
            return None;
        }

        let (letters, digits) = name.split_at(letter_count);
        let mut column_from_one = 0;
        for letter in letters.bytes() {
            column_from_one = column_from_one * 26 + u32::from(letter - b'A') + 1;
        }
        Some(Self {
            row: whole_number::<u32>(digits)?.checked_sub(1)?,
            column: column_from_one - 1,
        })
    }
}

impl From<(u32, u32)> for Position {
    /// Converts from calamine's form.
    fn from((row, column): (u32, u32)) -> Self {
        Self { row, column }
    }
}

/// A rectangle of cells, with both corners included.
#[derive(Debug, Clone, Copy)]
pub(super) struct Area {
    pub(super) top_left: Position,
    pub(super) bottom_right: Position,
}

impl Area {
    /// Parses a range, such as `B7:C9`.
    pub(super) fn parse(range: &str) -> Option<Self> {
        let (top_left, bottom_right) = range.split_once(':')?;
        Some(Self {
            top_left: Position::parse(top_left)?,
            bottom_right: Position::parse(bottom_right)?,
        })
    }
}

impl From<Dimensions> for Area {
    fn from(dimensions: Dimensions) -> Self {
        Self {
            top_left: dimensions.start.into(),
            bottom_right: dimensions.end.into(),
        }
    }
}

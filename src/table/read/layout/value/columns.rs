//! The columns that hold a table's values, once they are chosen.

use crate::table::read::layout::header::header_row::Header;
use crate::table::read::layout::header::slot::Slot;
use crate::table::read::values::key::RowKey;
use crate::table::read::values::unit::Unit;

/// One column of values.
#[derive(Debug, Clone)]
pub(crate) struct ValueColumn {
    pub(crate) column: usize,
    /// This is `None` if each row gives its own unit.
    pub(crate) unit: Option<Unit>,
    /// What the heading adds to the key of each row.
    pub(crate) key: RowKey,
    /// The column is taken off an invoice's amount. It is a credit, or the VAT in a gross amount.
    pub(crate) is_subtracted: bool,
    /// In a grid, this is the column's part of the day.
    pub(crate) slot: Option<Slot>,
}

impl ValueColumn {
    /// Takes the unit and the key from the column's heading.
    pub(super) fn new(header: &Header, column: usize) -> Self {
        let heading = &header.headings[column];
        Self {
            column,
            unit: heading.unit,
            key: heading.key.clone(),
            is_subtracted: false,
            slot: None,
        }
    }

    pub(crate) fn subtracted(header: &Header, column: usize) -> Self {
        Self {
            is_subtracted: true,
            ..Self::new(header, column)
        }
    }
}

/// A column that is read beside the values, to check them. In books, it has the same volume in
/// another unit. On an invoice, it has the energy that the amount is for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SecondColumn {
    pub(crate) column: usize,
    pub(crate) unit: Unit,
}

impl SecondColumn {
    /// Returns `None` if the column's heading names no unit.
    pub(super) fn new(header: &Header, column: usize) -> Option<Self> {
        let unit = header.headings[column].unit?;
        Some(Self { column, unit })
    }
}

/// All columns that give a table's values.
#[derive(Default)]
pub(crate) struct ValueColumns {
    /// There is at least one, because a row without a value column is not taken for a header.
    pub(crate) columns: Vec<ValueColumn>,
    /// The column in which each row names its unit.
    pub(crate) unit_column: Option<usize>,
    pub(crate) second: Option<SecondColumn>,
    /// In a grid, this is the number of quarter-hours in each slot.
    pub(crate) quarters_per_slot: i32,
}

impl ValueColumns {
    /// Returns the first column, which stands for all of them where one is needed.
    #[inline]
    pub(crate) fn main(&self) -> &ValueColumn {
        &self.columns[0]
    }

    /// Returns every column whose cells are numbers, including the second column.
    pub(crate) fn number_columns(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = self.columns.iter().map(|value| value.column).collect();
        columns.extend(self.second.map(|second| second.column));
        columns
    }
}

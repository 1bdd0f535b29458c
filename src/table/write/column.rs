//! The names and types of a table's columns.

use crate::market::{Energy, KeyColumn, Power};

/// The most digits that a number in a table can have. So many fit an `i128`.
pub(super) const MAX_DIGITS: u8 = 38;
/// Amounts in euros are whole cents.
pub(super) const EURO_SCALE: u8 = 2;

/// What a column holds. Each format decides from this how to store and show the cells.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColumnType {
    /// Any text.
    Text,
    /// An enterprise number, which people see under its display name.
    Party,
    /// A whole number.
    Count,
    /// A number with a fixed count of decimals.
    #[non_exhaustive]
    Fixed {
        /// The count of decimals.
        scale: u8,
        /// The most digits that the number has, including its decimals.
        digits: u8,
    },
    /// A number with as many decimals as it needs.
    Exact,
    /// An instant, shown in UTC.
    Utc,
    /// An instant, shown in Brussels time with its offset.
    Local,
}

/// One column of a table.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    pub(crate) name: &'static str,
    pub(crate) kind: ColumnType,
}

impl Column {
    /// Returns the name in the header, such as `amount_eur`.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Returns what the column holds.
    #[inline]
    pub fn column_type(&self) -> ColumnType {
        self.kind
    }

    /// The columns that say whose volumes a row shows. `Cell::view` fills them.
    pub(crate) const VIEW: [Self; 2] = [
        Self::text("file_type"),
        Self::new("receiver", ColumnType::Party),
    ];

    /// The start of an interval, in UTC and in Brussels time. Both take the same cell.
    pub(crate) const START: [Self; 2] = [
        Self::new("start_utc", ColumnType::Utc),
        Self::new("start_local", ColumnType::Local),
    ];

    pub(crate) const fn new(name: &'static str, column_type: ColumnType) -> Self {
        Self {
            name,
            kind: column_type,
        }
    }

    /// Makes a column of text.
    pub(crate) const fn text(name: &'static str) -> Self {
        Self::new(name, ColumnType::Text)
    }

    /// Makes a column of whole numbers.
    pub(crate) const fn count(name: &'static str) -> Self {
        Self::new(name, ColumnType::Count)
    }

    /// Makes a column of power in kW.
    pub(crate) const fn kw(name: &'static str) -> Self {
        Self::fixed(name, Power::SCALE)
    }

    /// Makes a column of energy in kWh.
    pub(crate) const fn kwh(name: &'static str) -> Self {
        Self::fixed(name, Energy::SCALE)
    }

    /// Makes a column of amounts in euros.
    pub(crate) const fn eur(name: &'static str) -> Self {
        Self::fixed(name, EURO_SCALE)
    }

    const fn fixed(name: &'static str, scale: u8) -> Self {
        let digits = MAX_DIGITS;
        Self::new(name, ColumnType::Fixed { scale, digits })
    }

    /// Makes a column for each of these parts of a series' key. `Cell::keys` fills them.
    pub(crate) fn keys(columns: &[KeyColumn]) -> Vec<Self> {
        columns.iter().copied().map(Self::key).collect()
    }

    fn key(column: KeyColumn) -> Self {
        if KeyColumn::PARTIES.contains(&column) {
            Self::new(column.name(), ColumnType::Party)
        } else {
            Self::text(column.name())
        }
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(
            self.kind,
            ColumnType::Count | ColumnType::Fixed { .. } | ColumnType::Exact
        )
    }
}

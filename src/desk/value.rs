//! One value in a row, as a program sees it.

use std::fmt;

use chrono::{DateTime, FixedOffset, Utc};
use rust_decimal::Decimal;

use crate::market::calendar::{from_seconds, in_brussels, local_label, utc_label};
use crate::market::fixed_point::fixed;
use crate::market::money::Exact;
use crate::table::{Cell, ColumnType};

/// One value in a [`Row`](crate::Row). It displays as it does in JSON Lines, without quotes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// There is no value. That is never the same as zero.
    Empty,
    /// Text, which includes identifiers, months and dates.
    Text(&'a str),
    /// A count, a volume, a price or an amount.
    Number(Number),
    /// An instant in UTC.
    Utc(DateTime<Utc>),
    /// An instant in Brussels time, with its offset.
    Local(DateTime<FixedOffset>),
}

impl<'a> Value<'a> {
    #[inline]
    pub(super) fn of(cell: &'a Cell, column_type: ColumnType) -> Self {
        match *cell {
            Cell::Empty => Self::Empty,
            Cell::Text(ref text) => Self::Text(text),
            Cell::Number { units, scale } => Self::Number(Number { units, scale }),
            Cell::Time(seconds) if column_type == ColumnType::Local => {
                Self::Local(in_brussels(from_seconds(seconds)))
            }
            Cell::Time(seconds) => Self::Utc(from_seconds(seconds)),
        }
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => f.pad(""),
            Self::Text(text) => f.pad(text),
            Self::Number(number) => number.fmt(f),
            Self::Utc(instant) => f.pad(&utc_label(*instant)),
            Self::Local(instant) => f.pad(&local_label(instant.to_utc())),
        }
    }
}

/// An exact number: [`units`](Self::units) divided by ten to the power of [`scale`](Self::scale).
///
/// An unrounded amount can have more digits than a `Decimal` holds, so rows do not use that type.
/// Two numbers are equal if they are written the same: 1.5 is not 1.50.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Number {
    units: i128,
    scale: u8,
}

impl Number {
    /// The number without its decimal point, such as 27834 for 278.34.
    pub fn units(self) -> i128 {
        self.units
    }

    /// How many decimals it has.
    pub fn scale(self) -> u8 {
        self.scale
    }

    /// Its units if it had this many decimals, with halves rounded away from zero, or `None` if
    /// they overflow.
    #[inline]
    pub fn units_at(self, scale: u8) -> Option<i128> {
        let exact = Exact {
            units: self.units,
            scale: self.scale.into(),
        };
        exact.units_at(scale.into())
    }

    /// The same number as a `Decimal`, or `None` if it has too many digits for one.
    pub fn to_decimal(self) -> Option<Decimal> {
        Decimal::try_from_i128_with_scale(self.units, self.scale.into()).ok()
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Unlike `pad`, this never takes a precision for leave to cut digits off.
        let digits = fixed(self.units, self.scale.into());
        f.pad_integral(self.units >= 0, "", digits.trim_start_matches('-'))
    }
}

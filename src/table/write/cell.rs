//! The values in a table's rows.

use std::borrow::Cow;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use super::column::EURO_SCALE;
use crate::market::money::Exact;
use crate::market::{
    DeliveryDirection, Energy, KeyColumn, Power, QuarterHour, SeriesKey, SupplyDirection, View,
};

/// One value in a row. Most are made with `into`, which makes `None` and `""` an empty cell.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Cell {
    Empty,
    Text(Cow<'static, str>),
    /// The exact number `units` × 10^−`scale`.
    Number {
        units: i128,
        scale: u8,
    },
    /// An instant, in seconds since 1970. Its column says in which zone to show it.
    Time(i64),
}

impl Cell {
    /// Makes a cell with the text that a value is displayed as.
    pub(crate) fn text(value: impl ToString) -> Self {
        value.to_string().into()
    }

    /// Makes a cell with an amount in whole cents. It is empty if there is no amount.
    pub(crate) fn eur(amount: Option<Decimal>) -> Self {
        let cents = amount.and_then(|amount| Exact::from(amount).units_at(EURO_SCALE.into()));
        match cents {
            Some(units) => Self::Number {
                units,
                scale: EURO_SCALE,
            },
            None => Self::Empty,
        }
    }

    /// Makes the cells for the columns of `Column::VIEW`.
    pub(crate) fn view(view: View) -> [Self; 2] {
        [view.file_type.name().into(), Self::text(view.receiver)]
    }

    /// Makes the cells for the columns of `Column::keys`.
    pub(crate) fn keys(key: &SeriesKey, columns: &[KeyColumn]) -> Vec<Self> {
        columns
            .iter()
            .map(|&column| Self::key(key, column))
            .collect()
    }

    /// Makes the cell for one part of a key. It is empty if the key lacks that part.
    pub(crate) fn key(key: &SeriesKey, column: KeyColumn) -> Self {
        // The names of the directions are static, so their cells need no allocation.
        match column {
            KeyColumn::SupplyDirection => key.supply_direction.map(SupplyDirection::name).into(),
            KeyColumn::DeliveryDirection => {
                key.delivery_direction.map(DeliveryDirection::name).into()
            }
            _ => key.text(column).into(),
        }
    }
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text.into())
        }
    }
}

impl From<&'static str> for Cell {
    fn from(text: &'static str) -> Self {
        if text.is_empty() {
            Self::Empty
        } else {
            Self::Text(text.into())
        }
    }
}

impl From<u64> for Cell {
    fn from(count: u64) -> Self {
        Self::Number {
            units: count.into(),
            scale: 0,
        }
    }
}

impl From<Power> for Cell {
    fn from(power: Power) -> Self {
        Self::Number {
            units: power.watts(),
            scale: Power::SCALE,
        }
    }
}

impl From<Energy> for Cell {
    fn from(energy: Energy) -> Self {
        Self::Number {
            units: energy.units(),
            scale: Energy::SCALE,
        }
    }
}

impl From<Decimal> for Cell {
    fn from(value: Decimal) -> Self {
        Self::Number {
            units: value.mantissa(),
            scale: value.scale() as u8,
        }
    }
}

impl From<Exact> for Cell {
    fn from(value: Exact) -> Self {
        let Exact { units, scale } = value.trimmed();
        Self::Number {
            units,
            scale: scale as u8,
        }
    }
}

impl From<QuarterHour> for Cell {
    fn from(quarter: QuarterHour) -> Self {
        Self::Time(quarter.seconds())
    }
}

impl From<DateTime<Utc>> for Cell {
    fn from(instant: DateTime<Utc>) -> Self {
        Self::Time(instant.timestamp())
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Empty, Into::into)
    }
}

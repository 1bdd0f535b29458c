//! Columns and cells.

use std::borrow::Cow;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::market::{
    DeliveryDirection, Energy, KeyColumn, Power, QuarterHour, SeriesKey, SupplyDirection, View,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    /// An enterprise number, which people see under its display name.
    Party,
    Count,
    /// A number with a fixed count of decimals, and at most so many digits in all.
    Fixed {
        scale: u8,
        digits: u8,
    },
    /// A number with as many decimals as it needs.
    Exact,
    Utc,
    /// Brussels time with its offset.
    Local,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Column {
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
}

impl Column {
    pub(crate) const VIEW: [Self; 2] =
        [Self::text("file_type"), Self::new("receiver", Kind::Party)];
    pub(crate) const START: [Self; 2] = [
        Self::new("start_utc", Kind::Utc),
        Self::new("start_local", Kind::Local),
    ];

    pub(crate) const fn new(name: &'static str, kind: Kind) -> Self {
        Self { name, kind }
    }

    pub(crate) const fn text(name: &'static str) -> Self {
        Self::new(name, Kind::Text)
    }

    pub(crate) const fn count(name: &'static str) -> Self {
        Self::new(name, Kind::Count)
    }

    pub(crate) const fn kw(name: &'static str) -> Self {
        Self::new(
            name,
            Kind::Fixed {
                scale: Power::SCALE,
                digits: 38,
            },
        )
    }

    pub(crate) const fn kwh(name: &'static str) -> Self {
        Self::new(
            name,
            Kind::Fixed {
                scale: Energy::SCALE,
                digits: 38,
            },
        )
    }

    pub(crate) const fn eur(name: &'static str) -> Self {
        Self::new(
            name,
            Kind::Fixed {
                scale: 2,
                digits: 38,
            },
        )
    }

    pub(crate) fn keys(columns: &[KeyColumn]) -> Vec<Self> {
        let is_party = |column| {
            matches!(
                column,
                KeyColumn::Supplier | KeyColumn::Brp | KeyColumn::Fsp
            )
        };
        columns
            .iter()
            .map(|&key| {
                Self::new(
                    key.name(),
                    if is_party(key) {
                        Kind::Party
                    } else {
                        Kind::Text
                    },
                )
            })
            .collect()
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self.kind, Kind::Count | Kind::Fixed { .. } | Kind::Exact)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Cell {
    Empty,
    Text(Cow<'static, str>),
    /// `units` × 10^−`scale`.
    Number {
        units: i128,
        scale: u8,
    },
    /// Seconds since 1970; the column says in which zone to show it.
    Time(i64),
}

impl Cell {
    pub(crate) fn text(value: impl ToString) -> Self {
        value.to_string().into()
    }

    /// An amount in whole cents.
    pub(crate) fn eur(amount: Option<Decimal>) -> Self {
        amount
            .and_then(|amount| Exact::from(amount).at(2))
            .map_or(Self::Empty, |units| Self::Number { units, scale: 2 })
    }

    pub(crate) fn view(view: View) -> [Self; 2] {
        [view.file_type.name().into(), Self::text(view.receiver)]
    }

    pub(crate) fn keys(key: &SeriesKey, columns: &[KeyColumn]) -> Vec<Self> {
        columns
            .iter()
            .map(|&column| Self::key(key, column))
            .collect()
    }

    pub(crate) fn key(key: &SeriesKey, column: KeyColumn) -> Self {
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
            units: power.0,
            scale: Power::SCALE,
        }
    }
}

impl From<Energy> for Cell {
    fn from(energy: Energy) -> Self {
        Self::Number {
            units: energy.0,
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

//! Arithmetic on prices and amounts that is exact or fails. `Decimal` rounds silently past 28 digits.

use rust_decimal::Decimal;

use super::Energy;
use super::quantity::{divide_rounded, fixed};

/// `units` × 10^−`scale`.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Exact {
    pub(crate) units: i128,
    pub(crate) scale: u32,
}

impl Exact {
    pub(crate) fn mwh(energy: Energy) -> Self {
        Self {
            units: energy.0,
            scale: u32::from(Energy::SCALE) + 3,
        }
    }

    #[inline]
    pub(crate) fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            units: self.units.checked_mul(other.units)?,
            scale: self.scale + other.scale,
        })
    }

    #[inline]
    pub(crate) fn plus(self, other: Self) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        Some(Self {
            units: self.at(scale)?.checked_add(other.at(scale)?)?,
            scale,
        })
    }

    /// The units at another scale, with halves rounded away from zero.
    #[inline]
    pub(crate) fn at(self, scale: u32) -> Option<i128> {
        match scale.checked_sub(self.scale) {
            Some(0) => Some(self.units),
            Some(more) => self.units.checked_mul(10_i128.checked_pow(more)?),
            None => Some(divide_rounded(
                self.units,
                10_i128.checked_pow(self.scale - scale)?,
            )),
        }
    }

    /// Rounded to cents. The limit leaves room to add any number of amounts as `Decimal`s.
    pub(crate) fn euros(self) -> Option<Decimal> {
        self.at(2)
            .filter(|cents| cents.unsigned_abs() < 10_u128.pow(21))
            .map(|cents| Decimal::from_i128_with_scale(cents, 2))
    }

    pub(crate) fn compare(self, other: Self) -> Option<std::cmp::Ordering> {
        let scale = self.scale.max(other.scale);
        Some(self.at(scale)?.cmp(&other.at(scale)?))
    }

    pub(crate) fn equals(self, other: Self) -> bool {
        self.compare(other) == Some(std::cmp::Ordering::Equal)
    }

    /// Without trailing zeros past the cents.
    pub(crate) fn trimmed(mut self) -> Self {
        while self.scale > 2 && self.units % 10 == 0 {
            self = Self {
                units: self.units / 10,
                scale: self.scale - 1,
            };
        }
        self
    }
}

impl From<Decimal> for Exact {
    fn from(value: Decimal) -> Self {
        let value = value.normalize();
        Self {
            units: value.mantissa(),
            scale: value.scale(),
        }
    }
}

/// For sentences: `1 234 567.80`, grouped by spaces, which no reader takes for a decimal mark.
pub(crate) fn grouped(units: i128, scale: usize) -> String {
    let mut text = fixed(units, scale);
    let (first, whole) = (usize::from(units < 0), text.find('.').unwrap_or(text.len()));
    (first + 1..whole)
        .rev()
        .filter(|place| (whole - place) % 3 == 0)
        .for_each(|place| text.insert(place, ' '));
    text
}

pub(crate) fn in_words(amount: Decimal) -> String {
    format!(
        "{} EUR",
        grouped(Exact::from(amount).at(2).unwrap_or_default(), 2)
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thousands_are_grouped() {
        assert_eq!(
            [5, -99_999, 100_000, -123_456_789].map(|cents| grouped(cents, 2)),
            ["0.05", "-999.99", "1 000.00", "-1 234 567.89"]
        );
    }
}

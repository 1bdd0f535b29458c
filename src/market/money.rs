//! Arithmetic on prices and amounts that is exact or fails.
//!
//! `Decimal` is not used for this, because it rounds silently past 28 digits.

use std::cmp::Ordering;
use std::fmt;

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::fixed_point::{divide_rounded, fixed, with_thousands};
use super::quantity::Energy;

/// Every power of ten that fits. Looking one up is much quicker than working it out.
const POWERS_OF_TEN: [i128; 39] = {
    let mut powers = [1; 39];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = powers[exponent - 1] * 10;
        exponent += 1;
    }
    powers
};

/// The scale at which one unit is a cent.
pub(crate) const CENT_SCALE: u32 = 2;

/// An amount has fewer cents than this, which leaves room to add any number of them as `Decimal`s.
const CENT_LIMIT: u128 = 10_u128.pow(21);

/// The number `units` × 10^−`scale`. Each operation gives `None` if its result does not fit.
// Only the cache stores this as it is, and very many times, so the names there are short.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Exact {
    #[serde(rename = "u")]
    pub(crate) units: i128,
    #[serde(rename = "s")]
    pub(crate) scale: u32,
}

impl Exact {
    /// Expresses an energy in MWh, the unit that prices are for.
    pub(crate) fn mwh(energy: Energy) -> Self {
        Self {
            units: energy.units(),
            scale: u32::from(Energy::SCALE) + 3,
        }
    }

    /// Expresses an amount with two decimals. One with more is rounded.
    pub(crate) fn cents(amount: Decimal) -> Self {
        Self {
            units: Self::from(amount).units_at(CENT_SCALE).unwrap_or_default(),
            scale: CENT_SCALE,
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
        let units = self.units_at(scale)?.checked_add(other.units_at(scale)?)?;
        Some(Self { units, scale })
    }

    /// Returns the units at another scale, with halves rounded away from zero.
    #[inline]
    pub(crate) fn units_at(self, scale: u32) -> Option<i128> {
        if scale == self.scale {
            return Some(self.units);
        }

        let factor = *POWERS_OF_TEN.get(scale.abs_diff(self.scale) as usize)?;
        if scale > self.scale {
            self.units.checked_mul(factor)
        } else {
            Some(divide_rounded(self.units, factor))
        }
    }

    /// Rounds an amount to cents.
    pub(crate) fn euros(self) -> Option<Decimal> {
        let cents = self.units_at(CENT_SCALE)?;
        if cents.unsigned_abs() >= CENT_LIMIT {
            return None;
        }
        Some(Decimal::from_i128_with_scale(cents, CENT_SCALE))
    }

    /// Compares two numbers by their value, whatever their scales.
    pub(crate) fn compare(self, other: Self) -> Option<Ordering> {
        let scale = self.scale.max(other.scale);
        Some(self.units_at(scale)?.cmp(&other.units_at(scale)?))
    }

    /// Returns whether two numbers have the same value, whatever their scales.
    pub(crate) fn equals(self, other: Self) -> bool {
        self.compare(other) == Some(Ordering::Equal)
    }

    /// Drops the trailing zeros that come after the cents.
    pub(crate) fn trimmed(mut self) -> Self {
        while self.scale > CENT_SCALE && self.units % 10 == 0 {
            self.units /= 10;
            self.scale -= 1;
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

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&fixed(self.units, self.scale as usize))
    }
}

/// Writes an amount for an English sentence, such as `1 234.50 EUR`.
pub(crate) fn format_euros(amount: Decimal) -> String {
    let cents = Exact::cents(amount).units;
    format!("{} EUR", with_thousands(cents, CENT_SCALE as usize))
}

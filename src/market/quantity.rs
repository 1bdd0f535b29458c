//! Exact power and energy.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub};
use std::str::FromStr;

use rust_decimal::Decimal;

use crate::support::error::Error;
use crate::support::text::{quote, serde_as_text};

/// Appends `units` × 10^−`scale` with exactly `scale` decimals.
#[inline]
pub(crate) fn write_fixed(out: &mut Vec<u8>, units: i128, scale: usize, mark: u8) {
    if units < 0 {
        out.push(b'-');
    }
    // Nearly every number fits here, where it is laid out without a call to copy its few bytes.
    if let (Ok(mut rest), 0..=8) = (u32::try_from(units.unsigned_abs()), scale) {
        let length =
            (rest.checked_ilog10().unwrap_or(0) as usize).max(scale) + 1 + usize::from(scale > 0);
        let (start, mark_at) = (
            out.len(),
            if scale > 0 {
                length - scale - 1
            } else {
                length
            },
        );
        out.extend_from_slice(&[mark; 16]);
        out.truncate(start + length);
        let (whole, fraction) = out[start..].split_at_mut(mark_at);
        for digit in whole.iter_mut().chain(fraction.iter_mut().skip(1)).rev() {
            (*digit, rest) = (b'0' + (rest % 10) as u8, rest / 10);
        }
        return;
    }
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(units.unsigned_abs());
    let (whole, fraction) = digits
        .as_bytes()
        .split_at(digits.len().saturating_sub(scale));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if scale > 0 {
        out.push(mark);
        out.resize(out.len() + scale - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
}

pub(crate) fn fixed(units: i128, scale: usize) -> String {
    let mut bytes = Vec::new();
    write_fixed(&mut bytes, units, scale, b'.');
    String::from_utf8(bytes).unwrap_or_default()
}

/// `value` as a whole number of 10^−`scale`, if it is one.
pub(crate) fn exact_units(value: Decimal, scale: u32) -> Option<i128> {
    let value = value.normalize();
    value
        .mantissa()
        .checked_mul(10_i128.checked_pow(scale.checked_sub(value.scale())?)?)
}

/// The quotient, with halves rounded away from zero. `divisor` is positive.
#[inline]
pub(crate) fn divide_rounded(dividend: i128, divisor: i128) -> i128 {
    // Dividing in 128 bits is slow, and seldom needed.
    if let (Ok(dividend), Ok(divisor)) = (i64::try_from(dividend), i64::try_from(divisor)) {
        let round_up = (dividend % divisor).unsigned_abs() * 2 >= divisor.unsigned_abs();
        return (dividend / divisor + if round_up { dividend.signum() } else { 0 }).into();
    }
    let round_up = dividend.unsigned_abs() % divisor.unsigned_abs() * 2 >= divisor.unsigned_abs();
    dividend / divisor + if round_up { dividend.signum() } else { 0 }
}

/// Values enter below 10^15 W, so sums stay far from the limits of `i128` and of `Decimal`.
macro_rules! quantity {
    ($(#[$meta:meta])* $type:ident, $unit:literal, $scale:literal, $accessor:ident) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub(crate) i128);

        impl $type {
            /// None at all.
            pub const ZERO: Self = Self(0);
            pub(crate) const SCALE: u8 = $scale;

            #[doc = concat!("The exact value in ", $unit, ".")]
            pub fn $accessor(self) -> Decimal {
                let limit = Decimal::MAX.mantissa();
                Decimal::from_i128_with_scale(self.0.clamp(-limit, limit), $scale)
            }
        }

        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(&fixed(self.0, $scale))
            }
        }

        impl FromStr for $type {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                let value = Decimal::from_str_exact(&text.replacen(',', ".", 1)).ok();
                let units = value.and_then(|value| exact_units(value, $scale));
                units.filter(|units| units.abs() < 10_i128.pow(24)).map(Self).ok_or_else(|| {
                    Error::input(format!("{} is not a number of {}", quote(text), $unit))
                        .help(format!("write a plain number with at most {} decimals", $scale))
                })
            }
        }

        impl Add for $type {
            type Output = Self;

            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl AddAssign for $type {
            fn add_assign(&mut self, other: Self) {
                self.0 += other.0;
            }
        }

        impl Sub for $type {
            type Output = Self;

            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $type {
            type Output = Self;

            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Sum for $type {
            fn sum<I: Iterator<Item = Self>>(values: I) -> Self {
                values.fold(Self::ZERO, Add::add)
            }
        }

        serde_as_text!($type);
    };
}

quantity! {
    /// Average active power over a quarter-hour, in whole watts. It displays in kW.
    ///
    /// ```
    /// let power: flextoe::Power = "4653.725".parse()?;
    /// assert_eq!(power.over_quarter_hour().to_string(), "1163.43125");
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    Power, "kW", 3, kw
}

quantity! {
    /// Energy, exact to five decimals of a kWh. It displays in kWh.
    Energy, "kWh", 5, kwh
}

impl Energy {
    /// Rounded, for sentences and charts.
    pub(crate) fn whole_kwh(self) -> i128 {
        divide_rounded(self.0, 10_i128.pow(Self::SCALE.into()))
    }
}

impl Power {
    /// The energy of one quarter-hour at this power.
    pub fn over_quarter_hour(self) -> Energy {
        Energy(self.0 * 25)
    }

    pub(crate) fn abs(self) -> Self {
        Self(self.0.abs())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fixed_decimals() {
        assert_eq!(
            [fixed(0, 3), fixed(-1, 5), fixed(12_500, 3), fixed(7, 0)],
            ["0.000", "-0.00001", "12.500", "7"]
        );
        assert_eq!(
            [fixed(u32::MAX.into(), 8), fixed(1 << 32, 8), fixed(1, 9)],
            ["42.94967295", "42.94967296", "0.000000001"]
        );
        assert_eq!(fixed(10_i128.pow(22) + 1, 2), "100000000000000000000.01");
    }

    #[test]
    fn halves_round_away_from_zero() {
        assert_eq!(
            [14, 15, 25, -14, -15, -25].map(|n| divide_rounded(n, 10)),
            [1, 2, 3, -1, -2, -3]
        );
    }
}

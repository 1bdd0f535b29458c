//! Exact power and energy.
//!
//! Both are whole numbers of a small unit. Values enter below 10^15 W, so their sums stay far from
//! the limits of `i128` and of `Decimal`.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, AddAssign, Neg, Sub};
use std::str::FromStr;

use rust_decimal::Decimal;

use super::fixed_point::{divide_rounded, exact_units, fixed};
use crate::support::error::Error;
use crate::support::macros::serde_as_text;
use crate::support::text::quote;

/// A quantity that is parsed from text must have fewer units than this.
const UNIT_LIMIT: i128 = 10_i128.pow(24);

/// Defines a quantity that is shown in `$unit`, and is exact to `$scale` decimals of that.
macro_rules! quantity {
    ($(#[$meta:meta])* $type:ident, $unit:literal, $scale:literal, $accessor:ident) => {
        $(#[$meta])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $type(pub(crate) i128);

        impl $type {
            #[doc = concat!("Zero ", $unit, ".")]
            pub const ZERO: Self = Self(0);

            /// The number of decimals to which it is exact.
            pub(crate) const SCALE: u8 = $scale;

            #[doc = concat!("Returns the exact value in ", $unit, ".")]
            pub fn $accessor(self) -> Decimal {
                let limit = Decimal::MAX.mantissa();
                Decimal::from_i128_with_scale(self.0.clamp(-limit, limit), $scale)
            }

            #[inline]
            pub(crate) fn abs(self) -> Self {
                Self(self.0.abs())
            }

            /// Multiplies by a whole number, such as a sign or a number of quarter-hours.
            #[inline]
            pub(crate) fn times(self, factor: i128) -> Self {
                Self(self.0 * factor)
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
                parse_units(text, $unit, $scale).map(Self)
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
    /// The average active power over a quarter-hour, in whole watts. It displays in kW.
    ///
    /// ```
    /// let power: flextoe::Power = "4653.725".parse()?;
    /// assert_eq!(power.over_quarter_hour().to_string(), "1163.43125");
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    Power, "kW", 3, kw
}

quantity! {
    /// An amount of energy, exact to five decimals of a kWh. It displays in kWh.
    Energy, "kWh", 5, kwh
}

impl Power {
    #[inline]
    pub(crate) const fn from_watts(watts: i128) -> Self {
        Self(watts)
    }

    #[inline]
    pub(crate) const fn watts(self) -> i128 {
        self.0
    }

    /// Returns the energy of one quarter-hour at this power.
    pub fn over_quarter_hour(self) -> Energy {
        Energy(self.0 * Energy::UNITS_PER_WATT_QUARTER)
    }
}

impl Energy {
    /// One watt for a quarter-hour is 0.25 Wh, which is this many units.
    pub(crate) const UNITS_PER_WATT_QUARTER: i128 = 25;

    /// Makes an energy from units of 0.00001 kWh.
    #[inline]
    pub(crate) const fn from_units(units: i128) -> Self {
        Self(units)
    }

    /// Returns the energy in units of 0.00001 kWh.
    #[inline]
    pub(crate) const fn units(self) -> i128 {
        self.0
    }

    /// Rounds to whole kWh, for sentences and charts.
    pub(crate) fn whole_kwh(self) -> i128 {
        divide_rounded(self.0, 10_i128.pow(Self::SCALE.into()))
    }
}

/// Reads a number with a decimal point or comma, as whole units of 10^−`scale`.
fn parse_units(text: &str, unit: &str, scale: u32) -> Result<i128, Error> {
    if let Ok(value) = Decimal::from_str_exact(&text.replacen(',', ".", 1))
        && let Some(units) = exact_units(value, scale)
        && units.abs() < UNIT_LIMIT
    {
        return Ok(units);
    }

    let message = format!("{} is not a number of {unit}", quote(text));
    let help = format!("write a plain number with at most {scale} decimals");
    Err(Error::input(message).help(help))
}

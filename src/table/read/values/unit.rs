//! The units of the values in users' tables.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::market::series::WATT_LIMIT;
use crate::support::macros::named_enum;
use crate::table::read::words;

named_enum! {
    /// The unit of a value. Where a table gives a volume in several, the first listed is preferred.
    pub(crate) enum Unit as "a unit" {
        Kw = "kW" | "KWT" | "kilowatt",
        Mw = "MW" | "MAW" | "megawatt",
        W = "W" | "watt",
        Gw = "GW",
        Kwh = "kWh" | "kilowattuur" | "kilowattheure",
        Mwh = "MWh" | "MWhe" | "megawattuur" | "megawattheure",
        Wh = "Wh",
        Gwh = "GWh",
        Eur = "EUR" | "euro" | "euros",
        EurPerMwh = "EUR/MWh",
        EurPerKwh = "EUR/kWh",
        CentPerKwh = "ct/kWh",
    }
}

impl Unit {
    /// Returns the unit that a word in lower case names.
    pub(crate) fn of_word(word: &str) -> Option<Self> {
        // Most words are not units, and a failed parse is slow.
        if !word.starts_with(['k', 'm', 'w', 'g', 'e']) {
            return None;
        }
        word.parse().ok()
    }

    /// Returns the unit that some words name together. Returns `None` if they name several.
    pub(crate) fn in_words(words: &[String]) -> Option<Self> {
        let units: BTreeSet<Self> = words
            .iter()
            .filter_map(|word| Self::of_word(word))
            .collect();

        match Vec::from_iter(units)[..] {
            [only] => Some(only),
            [Self::Mwh, Self::Eur] => Some(Self::EurPerMwh),
            [Self::Kwh, Self::Eur] => Some(Self::EurPerKwh),
            _ => None,
        }
    }

    /// Returns the unit that a heading or a cell names, such as `Prijs (€/MWh)`.
    pub(crate) fn in_text(text: &str) -> Option<Self> {
        Self::in_words(&words::split_with_signs(text))
    }

    pub(crate) fn is_power(self) -> bool {
        matches!(self, Self::Kw | Self::Mw | Self::W | Self::Gw)
    }

    pub(crate) fn is_energy(self) -> bool {
        matches!(self, Self::Kwh | Self::Mwh | Self::Wh | Self::Gwh)
    }

    /// Whether this is a unit of power or of energy.
    pub(crate) fn is_volume(self) -> bool {
        self.is_power() || self.is_energy()
    }

    pub(crate) fn is_price(self) -> bool {
        matches!(self, Self::EurPerMwh | Self::EurPerKwh | Self::CentPerKwh)
    }

    /// Returns the power that this much energy per hour is.
    pub(crate) fn per_hour(self) -> Self {
        match self {
            Self::Wh => Self::W,
            Self::Kwh => Self::Kw,
            Self::Mwh => Self::Mw,
            Self::Gwh => Self::Gw,
            other => other,
        }
    }

    /// Converts a price in this unit to EUR/MWh, exactly. Returns `None` if it gets too large.
    pub(crate) fn to_eur_per_mwh(self, price: Decimal) -> Option<Decimal> {
        let factor = match self {
            Self::EurPerKwh => Decimal::ONE_THOUSAND,
            Self::CentPerKwh => Decimal::TEN,
            _ => return Some(price),
        };
        Some(price.checked_mul(factor)?.normalize())
    }

    /// Returns how many watts over a quarter-hour make one of this unit. For money, that is 0.
    pub(crate) fn watts(self) -> i64 {
        match self {
            Self::Kw => 1000,
            Self::Mw => 1_000_000,
            Self::W => 1,
            Self::Gw => 1_000_000_000,
            Self::Kwh => 4000,
            Self::Mwh => 4_000_000,
            Self::Wh => 4,
            Self::Gwh => 4_000_000_000,
            Self::Eur | Self::EurPerMwh | Self::EurPerKwh | Self::CentPerKwh => 0,
        }
    }

    /// Converts a volume to microwatts over a quarter-hour. Returns `None` from 10¹² kW on.
    #[inline]
    pub(crate) fn microwatts(self, value: Decimal) -> Option<i128> {
        let watts = Exact {
            units: value.mantissa().checked_mul(self.watts().into())?,
            scale: value.scale(),
        };
        let microwatts = watts.units_at(6)?;
        let limit = i128::from(WATT_LIMIT) * 1_000_000;
        (microwatts.abs() < limit).then_some(microwatts)
    }
}

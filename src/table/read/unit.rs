//! The units of values in users' tables.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use crate::market::money::Exact;
use crate::market::series::WATT_LIMIT;
use crate::support::text::named_enum;

named_enum! {
    /// In the order in which they are preferred, where a table has several.
    pub(crate) enum Unit as "a unit" {
        Kw = "kW" | "KWT" | "kilowatt",
        Mw = "MW" | "MAW" | "megawatt",
        W = "W" | "watt",
        Kwh = "kWh",
        Mwh = "MWh",
        Wh = "Wh",
        Eur = "EUR" | "euro" | "euros",
        EurPerMwh = "EUR/MWh",
        EurPerKwh = "EUR/kWh",
    }
}

impl Unit {
    /// The unit that one word names.
    pub(super) fn of_word(word: &str) -> Option<Self> {
        word.starts_with(['k', 'm', 'w', 'e'])
            .then(|| word.parse().ok())?
    }

    /// The unit that some words make up together, if they name just one.
    pub(super) fn among(words: &[String]) -> Option<Self> {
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

    pub(crate) fn is_power(self) -> bool {
        self <= Self::W
    }

    pub(crate) fn is_volume(self) -> bool {
        self <= Self::Wh
    }

    /// The watts over one quarter-hour in one of this unit.
    pub(crate) fn watts(self) -> i64 {
        match self {
            Self::Kw => 1000,
            Self::Mw => 1_000_000,
            Self::W => 1,
            Self::Kwh => 4000,
            Self::Mwh => 4_000_000,
            Self::Wh => 4,
            Self::Eur | Self::EurPerMwh | Self::EurPerKwh => 0,
        }
    }

    /// A volume in millionths of a watt over one quarter-hour. `None` from 10¹² kW on.
    #[inline]
    pub(crate) fn microwatts(self, value: Decimal) -> Option<i128> {
        let watts = Exact {
            units: value.mantissa() * i128::from(self.watts()),
            scale: value.scale(),
        };
        watts
            .at(6)
            .filter(|microwatts| microwatts.abs() < i128::from(WATT_LIMIT) * 1_000_000)
    }
}

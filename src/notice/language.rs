//! The languages of pages and sheets, with their forms of numbers and dates.

use std::collections::HashMap;
use std::sync::LazyLock;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate};
use rust_decimal::Decimal;

use crate::market::money::{Exact, grouped};
use crate::market::{Energy, Month};
use crate::support::text::named_enum;

named_enum! {
    /// The language of pages and dispute sheets. Messages on the terminal, and column names, are in English.
    #[derive(Default)]
    #[non_exhaustive]
    pub enum Language as "a language" {
        /// English.
        #[default]
        English = "en" | "english",
        /// Dutch.
        Dutch = "nl" | "nl-BE" | "nederlands" | "dutch",
        /// French.
        French = "fr" | "fr-BE" | "français" | "french",
    }
}

/// Each phrase in English, Dutch and French.
pub(super) static PHRASES: LazyLock<HashMap<String, [String; 3]>> =
    LazyLock::new(|| toml::from_str(include_str!("phrases.toml")).unwrap_or_default());

/// Each kind of notice in Dutch and French.
pub(super) static TRANSLATIONS: LazyLock<HashMap<String, [String; 2]>> =
    LazyLock::new(|| toml::from_str(include_str!("translations.toml")).unwrap_or_default());

impl Language {
    /// The template of a phrase. A test sees to it that every name is known.
    pub(crate) fn phrase(self, name: &str) -> &str {
        PHRASES.get(name).map_or(name, |texts| &texts[self as usize])
    }

    /// The template of a kind of notice, unless the language is English.
    pub(super) fn translation(self, kind: &str) -> Option<&'static str> {
        let column = (self as usize).checked_sub(1)?;
        Some(&TRANSLATIONS.get(kind)?[column])
    }

    /// `units` × 10^−`scale`: `1 234.50`, `1.234,50` or `1 234,50`.
    pub(crate) fn number(self, units: i128, scale: usize) -> String {
        let english = grouped(units, scale);
        match self {
            Self::English => english,
            Self::Dutch => english.replace('.', ",").replace(' ', "."),
            Self::French => english.replace('.', ",").replace(' ', "\u{202f}"),
        }
    }

    pub(crate) fn euros(self, amount: Decimal) -> String {
        self.number(Exact::from(amount).at(2).unwrap_or_default(), 2)
    }

    pub(crate) fn kwh(self, energy: Energy) -> String {
        self.number(Exact { units: energy.0, scale: Energy::SCALE.into() }.at(3).unwrap_or_default(), 3)
    }

    /// One word of a phrase that lists several.
    pub(crate) fn nth(self, list: &str, number: u32) -> &str {
        self.phrase(list).split(' ').nth(number as usize).unwrap_or_default()
    }

    pub(crate) fn month(self, month: Month) -> String {
        let day = month.first_day();
        format!("{} {}", self.nth("month-names", day.month0()), day.year())
    }

    pub(crate) fn day(self, day: NaiveDate) -> String {
        day.format(if self == Self::English { "%Y-%m-%d" } else { "%d/%m/%Y" }).to_string()
    }

    pub(crate) fn time(self, time: DateTime<FixedOffset>) -> String {
        format!("{} {}", self.day(time.date_naive()), time.format("%H:%M%:z"))
    }
}

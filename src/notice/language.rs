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
        PHRASES
            .get(name)
            .map_or(name, |texts| &texts[self as usize])
    }

    /// All phrases, for a page's template, with `_` in their names.
    pub(crate) fn phrases(self) -> HashMap<String, &'static str> {
        PHRASES
            .iter()
            .map(|(name, texts)| (name.replace('-', "_"), texts[self as usize].as_str()))
            .collect()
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
        self.number(
            Exact {
                units: energy.0,
                scale: Energy::SCALE.into(),
            }
            .at(3)
            .unwrap_or_default(),
            3,
        )
    }

    /// One word of a phrase that lists several.
    pub(crate) fn nth(self, list: &str, number: u32) -> &str {
        self.phrase(list)
            .split(' ')
            .nth(number as usize)
            .unwrap_or_default()
    }

    pub(crate) fn month(self, month: Month) -> String {
        let day = month.first_day();
        format!("{} {}", self.nth("month-names", day.month0()), day.year())
    }

    pub(crate) fn day(self, day: NaiveDate) -> String {
        day.format(if self == Self::English {
            "%Y-%m-%d"
        } else {
            "%d/%m/%Y"
        })
        .to_string()
    }

    pub(crate) fn time(self, time: DateTime<FixedOffset>) -> String {
        format!(
            "{} {}",
            self.day(time.date_naive()),
            time.format("%H:%M%:z")
        )
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::notice::kinds::KINDS;
    use crate::notice::rule::Rule;

    fn values(template: &str) -> BTreeSet<&str> {
        template
            .split('{')
            .skip(1)
            .map(|rest| rest.split(['|', '}']).next().unwrap())
            .collect()
    }

    #[test]
    fn every_notice_that_can_reach_a_page_is_translated() {
        let source = include_str!("kinds.rs");
        let of_meters = source
            .split("// Meter readings")
            .nth(1)
            .unwrap()
            .split("// The job itself")
            .next()
            .unwrap();
        for kind in KINDS
            .iter()
            .filter(|kind| !of_meters.contains(&format!("\"{}\"", kind.name)))
        {
            for translation in TRANSLATIONS.get(kind.name).expect(kind.name) {
                assert_eq!(values(translation), values(kind.says), "{}", kind.name);
            }
        }
        for rule in Rule::ALL {
            let known = BTreeSet::from(["found", "expected"]);
            assert!(
                TRANSLATIONS[rule.name()]
                    .iter()
                    .all(|text| values(text).is_subset(&known)),
                "{rule}"
            );
        }
    }

    #[test]
    fn every_phrase_that_the_source_names_exists_in_three_languages() {
        for (name, [english, others @ ..]) in PHRASES.iter() {
            assert!(
                others.iter().all(|other| values(other) == values(english)),
                "{name}"
            );
        }
        let mut named = 0;
        for file in walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"))
            .into_iter()
            .flatten()
        {
            let text = std::fs::read_to_string(file.path()).unwrap_or_default();
            let text = text.split("#[cfg(test)]").next().unwrap();
            let marks = [
                ("Phrase::new(\"", ""),
                (".phrase(\"", ""),
                ("NotDone(\"", ""),
                ("\"head-", "head-"),
                ("\"row-", "row-"),
            ];
            for (mark, start) in marks {
                for rest in text.split(mark).skip(1) {
                    let name = format!("{start}{}", rest.split('"').next().unwrap());
                    assert!(PHRASES.contains_key(&name), "{name}");
                    named += 1;
                }
            }
        }
        assert!(named > 80);
    }

    #[test]
    fn belgian_forms() {
        let amount = Decimal::new(-123_456_780, 2);
        let written = [Language::English, Language::Dutch, Language::French]
            .map(|language| language.euros(amount));
        assert_eq!(
            written,
            [
                "-1 234 567.80",
                "-1.234.567,80",
                "-1\u{202f}234\u{202f}567,80"
            ]
        );
        assert_eq!(
            Language::French.month(Month::new(2025, 8).unwrap()),
            "août 2025"
        );
    }
}

//! The languages of pages and sheets, with their phrases and their forms of numbers and dates.

use std::collections::HashMap;
use std::sync::LazyLock;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, Weekday};
use rust_decimal::Decimal;
use serde::Deserialize;

use crate::market::fixed_point::with_thousands;
use crate::market::money::Exact;
use crate::market::{Energy, Month};
use crate::support::macros::named_enum;

named_enum! {
    /// The language of pages and dispute sheets.
    ///
    /// Messages on the terminal and the names of columns are always in English.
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

/// The templates of one phrase. `phrases.toml` lists them in this order.
#[derive(Deserialize)]
struct PhraseTemplates {
    english: String,
    dutch: String,
    french: String,
}

impl PhraseTemplates {
    fn get(&self, language: Language) -> &str {
        match language {
            Language::English => &self.english,
            Language::Dutch => &self.dutch,
            Language::French => &self.french,
        }
    }
}

/// The translated templates of one kind of notice. `translations.toml` lists them in this order.
#[derive(Deserialize)]
struct Translations {
    dutch: String,
    french: String,
}

static PHRASES: LazyLock<HashMap<String, PhraseTemplates>> =
    LazyLock::new(|| toml::from_str(include_str!("phrases.toml")).unwrap_or_default());

/// These are only parsed once a phrase is asked for that the reports do not have.
static BROWSER_PHRASES: LazyLock<HashMap<String, PhraseTemplates>> =
    LazyLock::new(|| toml::from_str(include_str!("browser_phrases.toml")).unwrap_or_default());

static TRANSLATIONS: LazyLock<HashMap<String, Translations>> =
    LazyLock::new(|| toml::from_str(include_str!("translations.toml")).unwrap_or_default());

impl Language {
    /// Returns the template of a phrase, or the name itself if there is no such phrase. A test
    /// checks that the phrases named in the source exist.
    pub(crate) fn phrase(self, name: &str) -> &str {
        match PHRASES.get(name).or_else(|| BROWSER_PHRASES.get(name)) {
            Some(templates) => templates.get(self),
            None => name,
        }
    }

    /// Returns all phrases for a page's template, in which a name has `_` in place of `-`.
    pub(crate) fn phrases(self) -> HashMap<String, &'static str> {
        self.for_template(PHRASES.iter())
    }

    /// Does what [`phrases`](Self::phrases) does, with those that only the browser shows.
    #[cfg(feature = "web")]
    pub(crate) fn phrases_with_browser(self) -> HashMap<String, &'static str> {
        self.for_template(PHRASES.iter().chain(BROWSER_PHRASES.iter()))
    }

    fn for_template(
        self,
        phrases: impl Iterator<Item = (&'static String, &'static PhraseTemplates)>,
    ) -> HashMap<String, &'static str> {
        phrases
            .map(|(name, templates)| (name.replace('-', "_"), templates.get(self)))
            .collect()
    }

    /// Returns the translated template of a kind of notice. There is none for English, nor for a
    /// kind that never reaches a page.
    pub(super) fn translation(self, kind: &str) -> Option<&'static str> {
        match self {
            Self::English => None,
            Self::Dutch => Some(&TRANSLATIONS.get(kind)?.dutch),
            Self::French => Some(&TRANSLATIONS.get(kind)?.french),
        }
    }

    /// Writes `units` × 10^−`scale` as `1 234.50` in English, `1.234,50` in Dutch and `1 234,50` in
    /// French.
    pub(crate) fn number(self, units: i128, scale: usize) -> String {
        const NARROW_NO_BREAK_SPACE: &str = "\u{202f}";

        let english = with_thousands(units, scale);
        let thousands_separator = match self {
            Self::English => return english,
            Self::Dutch => ".",
            Self::French => NARROW_NO_BREAK_SPACE,
        };
        english.replace('.', ",").replace(' ', thousands_separator)
    }

    #[cfg(feature = "web")]
    pub(crate) fn decimal_mark(self) -> &'static str {
        match self {
            Self::English => ".",
            Self::Dutch | Self::French => ",",
        }
    }

    /// Writes a number with all its decimals.
    pub(crate) fn exact(self, number: Exact) -> String {
        self.number(number.units, number.scale as usize)
    }

    /// Writes an amount rounded to cents, without its unit.
    pub(crate) fn euros(self, amount: Decimal) -> String {
        self.exact(Exact::cents(amount))
    }

    /// Writes an energy in kWh rounded to three decimals, without its unit.
    pub(crate) fn kwh(self, energy: Energy) -> String {
        let kwh = Exact {
            units: energy.0,
            scale: Energy::SCALE.into(),
        };
        let watt_hours = kwh.units_at(3).unwrap_or_default();
        self.number(watt_hours, 3)
    }

    /// Writes a month with its name, such as `October 2025`.
    pub(crate) fn month(self, month: Month) -> String {
        let first_day = month.first_day();
        let name = self.word_in_list("month-names", first_day.month0());
        format!("{name} {}", first_day.year())
    }

    /// Returns the short name of a day of the week, such as `Mon`.
    pub(crate) fn weekday(self, weekday: Weekday) -> &'static str {
        self.word_in_list("weekday-names", weekday.num_days_from_monday())
    }

    pub(crate) fn day(self, day: NaiveDate) -> String {
        let format = match self {
            Self::English => "%Y-%m-%d",
            Self::Dutch | Self::French => "%d/%m/%Y",
        };
        day.format(format).to_string()
    }

    /// Writes a day and a time with its offset, which tells October's two 02:00s apart.
    pub(crate) fn time(self, time: DateTime<FixedOffset>) -> String {
        let day = self.day(time.date_naive());
        format!("{day} {}", time.format("%H:%M%:z"))
    }

    /// Returns one word of a phrase that lists several. The first has the index 0.
    fn word_in_list(self, list: &'static str, index: u32) -> &'static str {
        let mut words = self.phrase(list).split(' ');
        words.nth(index as usize).unwrap_or_default()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::notice::kinds::KINDS;
    use crate::notice::rule::Rule;

    /// Returns the names of the values that a template uses.
    fn placeholders(template: &str) -> BTreeSet<&str> {
        template
            .split('{')
            .skip(1)
            .map(|rest| rest.split(['|', '}']).next().unwrap())
            .collect()
    }

    /// Returns whether a kind stands in the table's section on meters, which reaches no page.
    fn is_about_meters(kind: &str) -> bool {
        let table = include_str!("kinds.rs");
        let (_, from_meters) = table.split_once("// Meter readings").unwrap();
        let (section, _) = from_meters.split_once("// The job itself").unwrap();
        section.contains(&format!("\"{kind}\""))
    }

    /// Returns the names of the phrases that a source file uses outside its tests.
    fn phrases_named_in(source: &str) -> Vec<&str> {
        const CALLS_WITH_A_NAME: [&str; 3] = ["Phrase::new(", ".phrase(", "NotDone("];
        const PREFIXES_OF_NAMES: [&str; 2] = ["head-", "row-"];

        let code = source.split("#[cfg(test)]").next().unwrap();
        let between_quotes: Vec<&str> = code.split('"').collect();

        let mut names = Vec::new();
        for pair in between_quotes.windows(2) {
            let before = pair[0];
            let text = pair[1];

            let is_argument = CALLS_WITH_A_NAME.iter().any(|call| before.ends_with(call));
            let has_prefix = PREFIXES_OF_NAMES
                .iter()
                .any(|start| text.starts_with(start));
            if is_argument || has_prefix {
                names.push(text);
            }
        }
        names
    }

    #[test]
    fn every_kind_that_can_reach_a_page_is_translated() {
        for kind in KINDS.iter().filter(|kind| !is_about_meters(kind.name)) {
            let english = placeholders(kind.says);

            for language in [Language::Dutch, Language::French] {
                let translation = language.translation(kind.name).expect(kind.name);
                assert_eq!(placeholders(translation), english, "{}", kind.name);
            }
        }
    }

    #[test]
    fn every_rule_is_translated() {
        let known = BTreeSet::from(["found", "expected"]);

        for rule in Rule::ALL {
            for language in [Language::Dutch, Language::French] {
                let name = rule.name();
                let translation = language.translation(name).expect(name);
                assert!(placeholders(translation).is_subset(&known), "{rule}");
            }
        }
    }

    #[test]
    fn a_phrase_has_the_same_values_in_each_language() {
        for (name, templates) in PHRASES.iter().chain(BROWSER_PHRASES.iter()) {
            let english = placeholders(&templates.english);

            assert_eq!(placeholders(&templates.dutch), english, "{name}");
            assert_eq!(placeholders(&templates.french), english, "{name}");
        }
    }

    #[test]
    fn every_phrase_that_the_source_names_exists() {
        let sources = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/src"));

        let mut names_checked = 0;
        for file in sources.into_iter().flatten() {
            let source = std::fs::read_to_string(file.path()).unwrap_or_default();
            for name in phrases_named_in(&source) {
                let is_in_one_table =
                    PHRASES.contains_key(name) != BROWSER_PHRASES.contains_key(name);
                assert!(is_in_one_table, "{name}");
                names_checked += 1;
            }
        }

        // A search that found nothing would prove nothing.
        assert!(names_checked > 80, "{names_checked}");
    }

    #[test]
    fn amounts_and_months_have_their_belgian_forms() {
        let amount = Decimal::new(-123_456_780, 2);
        assert_eq!(Language::English.euros(amount), "-1 234 567.80");
        assert_eq!(Language::Dutch.euros(amount), "-1.234.567,80");
        assert_eq!(
            Language::French.euros(amount),
            "-1\u{202f}234\u{202f}567,80"
        );

        let august = Month::new(2025, 8).unwrap();
        assert_eq!(Language::French.month(august), "août 2025");
    }
}

//! How values are shown to people, and how they are put into a template.
//!
//! No id or acceptance depends on this file, so its wording is free to change.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;

use super::language::Language;
use super::rule::Rule;
use super::step::Step;
use super::values::{Between, Detail, FilePath, Name, Word};
use crate::market::{Energy, KeyColumn, Month, QuarterHour, SeriesKey, View};
use crate::support::text::{join, quote};

/// A list shows this many items, and counts the rest.
const MAX_ITEMS_SHOWN: usize = 12;

/// Something that can be shown in each language.
pub(crate) trait Value {
    fn text(&self, language: Language) -> String;
}

/// A value, and the name by which a template refers to it.
pub(super) struct NamedValue<'a> {
    pub(super) name: &'static str,
    pub(super) value: &'a dyn Value,
}

/// Puts values into a template.
///
/// `{rows}` becomes the value with that name, and `{rows|row|rows}` becomes that value followed by
/// the singular or the plural. A value that is not given is shown as `…`.
pub(super) fn fill(template: &str, values: &[NamedValue<'_>], language: Language) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        if let Some((placeholder, text_after)) = piece.split_once('}') {
            filled += &fill_placeholder(placeholder, values, language);
            filled += text_after;
        }
    }
    filled
}

/// Returns the text for what stands between one pair of braces.
fn fill_placeholder(placeholder: &str, values: &[NamedValue<'_>], language: Language) -> String {
    let mut parts = placeholder.split('|');
    let name = parts.next().unwrap_or_default();
    let singular = parts.next();
    let plural = parts.next();

    let text = match values.iter().find(|named| named.name == name) {
        Some(named) => named.value.text(language),
        None => "…".into(),
    };

    match (singular, plural) {
        (Some(singular), Some(_)) if text == "1" => format!("{text} {singular}"),
        (Some(_), Some(plural)) => format!("{text} {plural}"),
        _ => text,
    }
}

/// A phrase of `phrases.toml` with its values, ready to be shown in any language.
#[derive(Clone)]
pub(crate) struct Phrase {
    name: &'static str,
    arguments: Vec<Argument>,
}

/// A value that a phrase owns, and the name by which its template refers to it.
#[derive(Clone)]
struct Argument {
    name: &'static str,
    value: Arc<dyn Value>,
}

impl Phrase {
    pub(crate) fn new(name: &'static str) -> Self {
        Self {
            name,
            arguments: Vec::new(),
        }
    }

    /// Gives the value for `{name}` in the phrase's template.
    pub(crate) fn with(mut self, name: &'static str, value: impl Value + 'static) -> Self {
        let value = Arc::new(value);
        self.arguments.push(Argument { name, value });
        self
    }
}

impl Value for Phrase {
    fn text(&self, language: Language) -> String {
        let mut values = Vec::new();
        for argument in &self.arguments {
            values.push(NamedValue {
                name: argument.name,
                value: argument.value.as_ref(),
            });
        }
        fill(language.phrase(self.name), &values, language)
    }
}

impl Value for Word {
    fn text(&self, language: Language) -> String {
        language.phrase(&self.0).into()
    }
}

impl Value for Name {
    fn text(&self, _: Language) -> String {
        quote(&self.0)
    }
}

impl Value for FilePath {
    fn text(&self, _: Language) -> String {
        self.0.clone()
    }
}

impl Value for Detail {
    fn text(&self, _: Language) -> String {
        self.0.clone()
    }
}

/// Shows these types as they display, in every language.
macro_rules! shown_as_displayed {
    ($($type:ty),+) => {$(
        impl Value for $type {
            fn text(&self, _: Language) -> String {
                self.to_string()
            }
        }
    )+};
}

shown_as_displayed!(String, u64, Rule, Step);

/// A decimal in a message is always an amount in euros.
impl Value for Decimal {
    fn text(&self, language: Language) -> String {
        format!("{} EUR", language.euros(*self))
    }
}

impl Value for Energy {
    fn text(&self, language: Language) -> String {
        format!("{} kWh", language.kwh(*self))
    }
}

impl Value for Month {
    fn text(&self, language: Language) -> String {
        match language {
            Language::English => self.to_string(),
            Language::Dutch | Language::French => language.month(*self),
        }
    }
}

impl Value for NaiveDate {
    fn text(&self, language: Language) -> String {
        language.day(*self)
    }
}

impl Value for QuarterHour {
    fn text(&self, language: Language) -> String {
        match language {
            Language::English => self.to_string(),
            Language::Dutch | Language::French => language.time(self.start_local()),
        }
    }
}

impl Value for Between {
    fn text(&self, language: Language) -> String {
        let Self(first, last) = *self;
        if first == last {
            return first.text(language);
        }

        Phrase::new("from-to")
            .with("first", first)
            .with("last", last)
            .text(language)
    }
}

impl Value for View {
    fn text(&self, language: Language) -> String {
        Phrase::new("view")
            .with("type", self.file_type.to_string())
            .with("receiver", self.receiver.to_string())
            .with("month", self.month)
            .text(language)
    }
}

impl Value for SeriesKey {
    fn text(&self, language: Language) -> String {
        if language == Language::English {
            return self.to_string();
        }

        let parts = KeyColumn::ALL
            .iter()
            .filter_map(|&column| translate_key_column(self, column, language));
        join(parts, ", ")
    }
}

/// Returns one part of a key in Dutch or French, or `None` if the key does not have that part.
fn translate_key_column(key: &SeriesKey, column: KeyColumn, language: Language) -> Option<String> {
    let value = SeriesKey::text(key, column)?;

    let translated = match column {
        KeyColumn::Regime => value,
        KeyColumn::SupplyDirection | KeyColumn::DeliveryDirection => language.phrase(&value).into(),
        KeyColumn::Supplier | KeyColumn::Brp | KeyColumn::Fsp | KeyColumn::AccessPoint => {
            format!("{} {value}", language.phrase(column.name()))
        }
    };
    Some(translated)
}

impl<T: Value> Value for Vec<T> {
    fn text(&self, language: Language) -> String {
        let first_items = self.iter().take(MAX_ITEMS_SHOWN);
        let shown = join(first_items.map(|item| item.text(language)), ", ");
        if self.len() <= MAX_ITEMS_SHOWN {
            return shown;
        }

        let more = self.len() - MAX_ITEMS_SHOWN;
        Phrase::new("and-more")
            .with("shown", shown)
            .with("more", more as u64)
            .text(language)
    }
}

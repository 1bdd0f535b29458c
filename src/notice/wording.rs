//! The values in a message, and the templates that they are put into.

use std::sync::Arc;

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

use super::rule::Rule;
use super::{Language, Step};
use crate::market::{Energy, KeyColumn, Month, QuarterHour, SeriesKey, View};
use crate::support::text::{file_name, join, quote};

const MOST_LISTED: usize = 12;

pub(crate) trait Value {
    fn text(&self, language: Language) -> String;

    /// What it adds to a notice's id. Nothing, for what may change while the matter stays the same.
    fn identity(&self) -> String {
        self.text(Language::English)
    }
}

/// A name that a user or a file gave. It is shown in quotes.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Name(pub(crate) String);

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct FilePath(pub(crate) String);

/// Words that are not ours to translate, such as a reason or the system's error.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Detail(pub(crate) String);

/// The name of a phrase in `phrases.toml` that has no values.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Word(pub(crate) String);

/// The first and the last of some quarter-hours.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Between(pub(crate) QuarterHour, pub(crate) QuarterHour);

/// A phrase of `phrases.toml` with its values.
#[derive(Clone)]
pub(crate) struct Phrase {
    name: &'static str,
    values: Vec<(&'static str, Arc<dyn Value>)>,
}

impl Phrase {
    pub(crate) fn new(name: &'static str) -> Self {
        Self {
            name,
            values: Vec::new(),
        }
    }

    pub(crate) fn with(mut self, name: &'static str, value: impl Value + 'static) -> Self {
        self.values.push((name, Arc::new(value)));
        self
    }
}

impl Value for Phrase {
    fn text(&self, language: Language) -> String {
        let values: Vec<(&str, &dyn Value)> = self
            .values
            .iter()
            .map(|(name, value)| (*name, &**value))
            .collect();
        fill(language.phrase(self.name), &values, language)
    }
}

impl Value for Word {
    fn text(&self, language: Language) -> String {
        language.phrase(&self.0).into()
    }

    fn identity(&self) -> String {
        self.0.clone()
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

    fn identity(&self) -> String {
        file_name(&self.0).into()
    }
}

impl Value for Month {
    fn text(&self, language: Language) -> String {
        if language == Language::English {
            self.to_string()
        } else {
            language.month(*self)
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
        if language == Language::English {
            self.to_string()
        } else {
            language.time(self.start_local())
        }
    }
}

impl Value for View {
    fn text(&self, language: Language) -> String {
        let view = Phrase::new("view")
            .with("type", self.file_type.to_string())
            .with("month", self.month);
        view.with("receiver", self.receiver.to_string())
            .text(language)
    }
}

impl Value for SeriesKey {
    fn text(&self, language: Language) -> String {
        if language == Language::English {
            return self.to_string();
        }
        let part = |&column: &KeyColumn| {
            let text = SeriesKey::text(self, column)?;
            Some(match column {
                KeyColumn::Regime => text,
                KeyColumn::SupplyDirection | KeyColumn::DeliveryDirection => {
                    language.phrase(&text).into()
                }
                role => format!("{} {text}", language.phrase(role.name())),
            })
        };
        join(KeyColumn::ALL.iter().filter_map(part), ", ")
    }
}

macro_rules! shown_as_displayed {
    ($($type:ty),+) => {$(
        impl Value for $type {
            fn text(&self, _: Language) -> String {
                self.to_string()
            }
        }
    )+};
}
shown_as_displayed!(String, Rule, Step);

/// Values that may change while the matter stays the same.
macro_rules! no_part_of_the_id {
    ($($type:ty => $text:expr;)+) => {$(
        impl Value for $type {
            fn text(&self, language: Language) -> String {
                let text: fn(&Self, Language) -> String = $text;
                text(self, language)
            }

            fn identity(&self) -> String {
                String::new()
            }
        }
    )+};
}
no_part_of_the_id! {
    Detail => |detail, _| detail.0.clone();
    u64 => |count, _| count.to_string();
    Decimal => |amount, language| format!("{} EUR", language.euros(*amount));
    Energy => |energy, language| format!("{} kWh", language.kwh(*energy));
    Between => |&Between(first, last), language| {
        if first == last { first.text(language) } else { Phrase::new("from-to").with("first", first).with("last", last).text(language) }
    };
}

impl<T: Value> Value for Vec<T> {
    fn text(&self, language: Language) -> String {
        let shown = join(
            self.iter()
                .take(MOST_LISTED)
                .map(|item| item.text(language)),
            ", ",
        );
        match self.len().saturating_sub(MOST_LISTED) {
            0 => shown,
            more => Phrase::new("and-more")
                .with("shown", shown)
                .with("more", more as u64)
                .text(language),
        }
    }

    fn identity(&self) -> String {
        String::new()
    }
}

pub(super) fn identity(values: &[(&str, &dyn Value)]) -> String {
    join(values.iter().map(|(_, value)| value.identity()), "\n")
}

/// Replaces `{name}` by that value, and `{name|row|rows}` by that count with its noun.
pub(crate) fn fill(template: &str, values: &[(&str, &dyn Value)], language: Language) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for (placeholder, after) in pieces.filter_map(|piece| piece.split_once('}')) {
        let mut words = placeholder.split('|');
        let name = words.next().unwrap_or_default();
        let value = values.iter().find(|(known, _)| *known == name);
        let value = value.map_or("…".into(), |(_, value)| value.text(language));
        filled += &value;
        if let (Some(one), Some(many)) = (words.next(), words.next()) {
            filled += &format!(" {}", if value == "1" { one } else { many });
        }
        filled += after;
    }
    filled
}

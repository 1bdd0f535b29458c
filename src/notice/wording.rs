//! The values in a message, and the templates that they are put into.

use serde::{Deserialize, Serialize};

use crate::market::{Month, QuarterHour, SeriesKey, View};
use crate::support::text::{file_name, join, quote, some_of};

const MOST_LISTED: usize = 12;

pub(crate) trait Value {
    fn text(&self) -> String;

    /// What it adds to a notice's id. Nothing, for what may change while the matter stays the same.
    fn identity(&self) -> String {
        self.text()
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

impl Value for Name {
    fn text(&self) -> String {
        quote(&self.0)
    }
}

impl Value for FilePath {
    fn text(&self) -> String {
        self.0.clone()
    }

    fn identity(&self) -> String {
        file_name(&self.0).into()
    }
}

impl Value for Detail {
    fn text(&self) -> String {
        self.0.clone()
    }

    fn identity(&self) -> String {
        String::new()
    }
}

/// A count.
impl Value for u64 {
    fn text(&self) -> String {
        self.to_string()
    }

    fn identity(&self) -> String {
        String::new()
    }
}

impl<T: Value> Value for Vec<T> {
    fn text(&self) -> String {
        some_of(self.iter().map(Value::text), MOST_LISTED, ", ")
    }

    fn identity(&self) -> String {
        String::new()
    }
}

macro_rules! shown_as_displayed {
    ($($type:ty),+) => {$(
        impl Value for $type {
            fn text(&self) -> String {
                self.to_string()
            }
        }
    )+};
}
shown_as_displayed!(String, Month, QuarterHour, SeriesKey, View);

pub(super) fn identity(values: &[(&str, &dyn Value)]) -> String {
    join(values.iter().map(|(_, value)| value.identity()), "\n")
}

/// Replaces `{name}` by that value, and `{name|row|rows}` by that count with its noun.
pub(super) fn fill(template: &str, values: &[(&str, &dyn Value)]) -> String {
    let mut pieces = template.split('{');
    let mut filled = pieces.next().unwrap_or_default().to_owned();
    for (placeholder, after) in pieces.filter_map(|piece| piece.split_once('}')) {
        let mut words = placeholder.split('|');
        let name = words.next().unwrap_or_default();
        let value = values
            .iter()
            .find(|(known, _)| *known == name)
            .map(|(_, value)| value.text())
            .unwrap_or_default();
        filled += &value;
        if let (Some(one), Some(many)) = (words.next(), words.next()) {
            filled += &format!(" {}", if value == "1" { one } else { many });
        }
        filled += after;
    }
    filled
}

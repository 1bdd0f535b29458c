//! Reads JSON as the meter vendors write it.
//!
//! Keys come in any case and may be repeated, and anything may be null. Numbers are read from
//! their digits, so that no float rounds them.

use std::borrow::Cow;
use std::fmt;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::Deserialize;
use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::quote;
use crate::table::DecimalMark;
use crate::table::read::number;

/// A JSON object. A member that is null counts as absent.
///
/// A key is looked up without regard to case, and the first match counts. A value is parsed only
/// when it is asked for.
#[derive(Default)]
pub(crate) struct Object<'a> {
    members: Vec<Member<'a>>,
}

struct Member<'a> {
    key: Cow<'a, str>,
    value: &'a RawValue,
}

/// A JSON string, which is borrowed from the reply unless it holds an escape.
#[derive(Deserialize)]
struct JsonString<'a>(#[serde(borrow)] Cow<'a, str>);

/// Makes the error for a reply that does not have the expected form.
pub(crate) fn unexpected(problem: impl fmt::Display) -> Error {
    let message = format!("the reply is not understood: {problem}");
    Error::new(ErrorKind::Network, message)
        .help("try again later; if it stays so, the service has changed")
}

/// Parses a list of objects, and skips its nulls. A lone object counts as a list of one.
pub(crate) fn objects(json: &str) -> Result<Vec<Object<'_>>> {
    let not_a_list = |_| unexpected("a list of objects was expected");

    if json.trim_start().starts_with('{') {
        let object = serde_json::from_str(json).map_err(not_a_list)?;
        return Ok(vec![object]);
    }

    let items: Vec<Option<Object<'_>>> = serde_json::from_str(json).map_err(not_a_list)?;
    Ok(items.into_iter().flatten().collect())
}

impl<'a> Object<'a> {
    /// Parses a text that holds one object.
    pub(crate) fn parse(json: &'a str) -> Result<Self> {
        serde_json::from_str(json).map_err(|_| unexpected("an object was expected"))
    }

    /// Returns each key with its value as JSON. A repeated key comes as often as it is written.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&str, &'a str)> {
        self.members
            .iter()
            .map(|member| (member.key.as_ref(), member.value.get()))
    }

    /// Returns each key with its value as text, except those of lists and objects.
    pub(crate) fn scalars(&self) -> impl Iterator<Item = (&str, Cow<'a, str>)> {
        self.members
            .iter()
            .filter(|member| is_scalar(member.value))
            .map(|member| (member.key.as_ref(), as_text(member.value)))
    }

    /// Whether the key is there, with a value that is not null.
    pub(crate) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// Returns a string, number or boolean as text. The text is empty if the key is absent.
    pub(crate) fn text(&self, key: &str) -> Cow<'a, str> {
        self.get(key).map(as_text).unwrap_or_default()
    }

    /// Works like [`Self::text`], but an absent or empty value is an error.
    pub(crate) fn required(&self, key: &str) -> Result<Cow<'a, str>> {
        let text = self.text(key);
        if text.is_empty() {
            return Err(unexpected(format!("`{key}` is missing")));
        }
        Ok(text)
    }

    /// Returns a nested object, which is empty if the key is absent.
    pub(crate) fn object(&self, key: &str) -> Result<Self> {
        let Some(value) = self.get(key) else {
            return Ok(Self::default());
        };
        Self::parse(value.get()).map_err(|_| unexpected(format!("`{key}` is no object")))
    }

    /// Returns a list of objects, which is empty if the key is absent.
    pub(crate) fn list(&self, key: &str) -> Result<Vec<Self>> {
        let Some(value) = self.get(key) else {
            return Ok(Vec::new());
        };
        objects(value.get()).map_err(|_| no_list(key))
    }

    /// Returns a list of strings. An item may also be an object with its string under `item_key`.
    pub(crate) fn texts(&self, key: &str, item_key: &str) -> Result<Vec<String>> {
        let Some(value) = self.get(key) else {
            return Ok(Vec::new());
        };
        let items: Vec<&RawValue> = serde_json::from_str(value.get()).map_err(|_| no_list(key))?;

        let mut texts = Vec::new();
        for item in items {
            if is_null(item) {
                continue;
            }
            let text = match Object::parse(item.get()) {
                Ok(object) => object.required(item_key)?,
                Err(_) => as_text(item),
            };
            texts.push(text.into_owned());
        }
        Ok(texts)
    }

    /// Returns a number exactly, also if it is written as a string.
    pub(crate) fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        let text = self.text(key);
        if text.is_empty() {
            return Ok(None);
        }

        let Some(number) = parse_decimal(&text) else {
            let problem = format!("`{key}` is {}, not a number", quote(&text));
            return Err(unexpected(problem));
        };
        Ok(Some(number))
    }

    /// Returns a time, which is in UTC unless it has an offset.
    ///
    /// A time outside this century stands for "never", and is `None` like an absent one.
    pub(crate) fn instant(&self, key: &str) -> Result<Option<DateTime<Utc>>> {
        let text = self.text(key);
        if text.is_empty() || is_outside_this_century(&text) {
            return Ok(None);
        }

        let Some(instant) = parse_instant(&text) else {
            let problem = format!("`{key}` is {}, not a time", quote(&text));
            return Err(unexpected(problem));
        };
        Ok(Some(instant))
    }

    /// Works like [`Self::instant`], but an absent time or "never" is an error.
    pub(crate) fn required_instant(&self, key: &str) -> Result<DateTime<Utc>> {
        self.instant(key)?
            .ok_or_else(|| unexpected(format!("`{key}` is missing, or not in this century")))
    }

    fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.members
            .iter()
            .find(|member| member.key.eq_ignore_ascii_case(key))
            .map(|member| member.value)
    }
}

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(ObjectVisitor)
    }
}

/// Collects the members in their order. A map would lose a repeated key.
struct ObjectVisitor;

impl<'de> Visitor<'de> for ObjectVisitor {
    type Value = Object<'de>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut members = Vec::new();
        while let Some((JsonString(key), value)) = map.next_entry()? {
            if !is_null(value) {
                members.push(Member { key, value });
            }
        }
        Ok(Object { members })
    }
}

fn no_list(key: &str) -> Error {
    unexpected(format!("`{key}` is no list"))
}

fn is_null(value: &RawValue) -> bool {
    value.get() == "null"
}

fn is_scalar(value: &RawValue) -> bool {
    !value.get().starts_with(['[', '{'])
}

/// Returns the content of a string, and any other value as it is written.
fn as_text(value: &RawValue) -> Cow<'_, str> {
    let json = value.get();
    if !json.starts_with('"') {
        return json.into();
    }

    match serde_json::from_str(json) {
        Ok(JsonString(text)) => text,
        Err(_) => Cow::default(),
    }
}

fn parse_decimal(text: &str) -> Option<Decimal> {
    // The parsers below would take these for marks between groups of digits.
    if text.contains([',', '_']) {
        return None;
    }

    Decimal::from_str_exact(text)
        .ok()
        .or_else(|| number::parse(text, DecimalMark::Point))
}

fn is_outside_this_century(time: &str) -> bool {
    let year = time.get(..4).and_then(|year| year.parse::<u16>().ok());
    year.is_some_and(|year| !(2000..2100).contains(&year))
}

/// Parses an ISO time. A date alone means its midnight, and a time without an offset is in UTC.
fn parse_instant(text: &str) -> Option<DateTime<Utc>> {
    let timestamp =
        Timestamp::parse_iso(text).or_else(|| Timestamp::parse_iso(&format!("{text}T00:00")))?;

    match timestamp.offset {
        Some(_) => timestamp.instant().single(),
        None => Some(timestamp.clock.and_utc()),
    }
}

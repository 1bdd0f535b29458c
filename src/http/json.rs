//! JSON as the vendors write it: keys in any case and even repeated, nulls anywhere, numbers taken exactly.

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

/// The members that are not null. Their values are parsed only when asked for.
#[derive(Default)]
pub(crate) struct Object<'a>(Vec<(Cow<'a, str>, &'a RawValue)>);

#[derive(Deserialize)]
struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl<'de> Deserialize<'de> for Object<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for Object<'de> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some((Text(key), value)) = map.next_entry::<Text<'de>, &RawValue>()? {
            self.0
                .extend((value.get() != "null").then_some((key, value)));
        }
        Ok(self)
    }
}

pub(crate) fn unexpected(what: impl fmt::Display) -> Error {
    Error::new(
        ErrorKind::Network,
        format!("the reply is not understood: {what}"),
    )
    .help("try again later; if it stays so, the service has changed")
}

/// A list of objects, or one object in place of a list.
pub(crate) fn objects(json: &str) -> Result<Vec<Object<'_>>> {
    let list = match json.trim_start().starts_with('{') {
        true => serde_json::from_str(json).map(|one| vec![one]),
        false => serde_json::from_str::<Vec<Option<Object<'_>>>>(json),
    };
    Ok(list
        .map_err(|_| unexpected("a list of objects was expected"))?
        .into_iter()
        .flatten()
        .collect())
}

fn text(value: &RawValue) -> Cow<'_, str> {
    match value.get().starts_with('"') {
        true => serde_json::from_str::<Text<'_>>(value.get())
            .map(|text| text.0)
            .unwrap_or_default(),
        false => value.get().into(),
    }
}

impl<'a> Object<'a> {
    pub(crate) fn parse(json: &'a str) -> Result<Self> {
        serde_json::from_str(json).map_err(|_| unexpected("an object was expected"))
    }

    /// Each key with its value as JSON, repeated keys too.
    pub(crate) fn members(&self) -> impl Iterator<Item = (&str, &'a str)> {
        self.0
            .iter()
            .map(|(key, value)| (key.as_ref(), value.get()))
    }

    /// The members that are neither lists nor objects, as text.
    pub(crate) fn scalars(&self) -> impl Iterator<Item = (&str, Cow<'a, str>)> {
        self.0
            .iter()
            .filter(|(_, value)| !value.get().starts_with(['[', '{']))
            .map(|(key, value)| (key.as_ref(), text(value)))
    }

    fn get(&self, key: &str) -> Option<&'a RawValue> {
        self.0
            .iter()
            .find(|(other, _)| other.eq_ignore_ascii_case(key))
            .map(|(_, value)| *value)
    }

    pub(crate) fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    /// A string, number or boolean as text; empty if absent.
    pub(crate) fn text(&self, key: &str) -> Cow<'a, str> {
        self.get(key).map(text).unwrap_or_default()
    }

    pub(crate) fn required(&self, key: &str) -> Result<Cow<'a, str>> {
        Some(self.text(key))
            .filter(|text| !text.is_empty())
            .ok_or_else(|| unexpected(format!("`{key}` is missing")))
    }

    /// Empty if absent.
    pub(crate) fn object(&self, key: &str) -> Result<Self> {
        self.get(key).map_or(Ok(Self::default()), |value| {
            Self::parse(value.get()).map_err(|_| unexpected(format!("`{key}` is no object")))
        })
    }

    /// Empty if absent.
    pub(crate) fn list(&self, key: &str) -> Result<Vec<Self>> {
        self.get(key).map_or(Ok(Vec::new()), |value| {
            objects(value.get()).map_err(|_| unexpected(format!("`{key}` is no list")))
        })
    }

    /// A list of strings, or of objects that each hold one under `inner`.
    pub(crate) fn texts(&self, key: &str, inner: &str) -> Result<Vec<String>> {
        let items: Vec<&RawValue> = serde_json::from_str(self.get(key).map_or("[]", RawValue::get))
            .map_err(|_| unexpected(format!("`{key}` is no list")))?;
        let one = |item: &RawValue| {
            Ok(Object::parse(item.get())
                .map_or_else(|_| Ok(text(item)), |object| object.required(inner))?
                .into_owned())
        };
        items
            .into_iter()
            .filter(|item| item.get() != "null")
            .map(one)
            .collect()
    }

    pub(crate) fn decimal(&self, key: &str) -> Result<Option<Decimal>> {
        let text = self.text(key);
        let value = || {
            if text.contains([',', '_']) {
                return None;
            }
            Decimal::from_str_exact(&text)
                .ok()
                .or_else(|| number::parse(&text, DecimalMark::Point))
        };
        (!text.is_empty())
            .then(|| {
                value()
                    .ok_or_else(|| unexpected(format!("`{key}` is {}, not a number", quote(&text))))
            })
            .transpose()
    }

    /// A time without offset is in UTC. One past 2099 stands for "never", and is `None` like an absent one.
    pub(crate) fn instant(&self, key: &str) -> Result<Option<DateTime<Utc>>> {
        let text = self.text(key);
        if text.is_empty()
            || text
                .get(..4)
                .and_then(|year| year.parse::<u16>().ok())
                .is_some_and(|year| !(2000..2100).contains(&year))
        {
            return Ok(None);
        }
        let written =
            Timestamp::parse_iso(&text).or_else(|| Timestamp::parse_iso(&format!("{text}T00:00")));
        let instant = written.and_then(|it| {
            it.offset
                .map_or(Some(it.clock.and_utc()), |_| it.instant().single())
        });
        instant
            .map(Some)
            .ok_or_else(|| unexpected(format!("`{key}` is {}, not a time", quote(&text))))
    }

    pub(crate) fn required_instant(&self, key: &str) -> Result<DateTime<Utc>> {
        self.instant(key)?
            .ok_or_else(|| unexpected(format!("`{key}` is missing, or not in this century")))
    }
}

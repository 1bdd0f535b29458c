//! Reading the setting `we`, which is a list of enterprise numbers, or just one.

use std::fmt;

use serde::de::value::SeqAccessDeserializer;
use serde::de::{Deserialize, Deserializer, Error, SeqAccess, Visitor};

use crate::market::EnterpriseNumber;

pub(super) fn deserialize<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<EnterpriseNumber>, D::Error> {
    deserializer.deserialize_any(OwnNumbers)
}

struct OwnNumbers;

impl<'de> Visitor<'de> for OwnNumbers {
    type Value = Vec<EnterpriseNumber>;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(r#"enterprise numbers in quotes, such as ["0999000129"]"#)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        let number = text.parse().map_err(E::custom)?;
        Ok(vec![number])
    }

    fn visit_seq<A: SeqAccess<'de>>(self, numbers: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(numbers))
    }
}

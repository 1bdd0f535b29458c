//! The settings for billing, as the user has written them. `details.rs` checks them.

use std::fmt;

use rust_decimal::Decimal;
use serde::de::{Error, Visitor};
use serde::{Deserialize, Deserializer};

use crate::notice::Language;

/// How [`Desk::bill`](crate::Desk::bill) numbers and taxes its documents.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct BillingSettings {
    /// The rate of VAT, such as 21. It has no default, and nothing is issued without it.
    pub vat_percent: Option<Decimal>,
    /// What stands before the year in each number. Without one, it is `TOE-`.
    pub prefix: Option<String>,
    /// The days from the date of issue to the due date. Without any, they are 30.
    pub due_days: Option<u32>,
}

/// What a document says of its seller or its buyer.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Company {
    /// The legal name.
    pub name: Option<String>,
    /// The street with the house number.
    pub street: Option<String>,
    /// The postcode.
    #[serde(deserialize_with = "text_or_digits")]
    pub postcode: Option<String>,
    /// The city.
    pub city: Option<String>,
    /// The two letters of a buyer's country. Without any, they are `BE`.
    pub country: Option<String>,
    /// The account that a seller is paid on.
    pub iban: Option<String>,
    /// Another VAT number than `BE` and the enterprise number.
    pub vat_number: Option<String>,
    /// What a buyer wants to see on each document, such as the number of an order.
    #[serde(deserialize_with = "text_or_digits")]
    pub buyer_reference: Option<String>,
    /// The language of a buyer's documents. Without one, it is the desk's.
    pub language: Option<Language>,
}

/// People write a postcode with or without quotes.
fn text_or_digits<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    deserializer.deserialize_any(TextOrDigits).map(Some)
}

struct TextOrDigits;

impl Visitor<'_> for TextOrDigits {
    type Value = String;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("text in quotes")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<String, E> {
        Ok(text.into())
    }

    fn visit_i64<E: Error>(self, number: i64) -> Result<String, E> {
        Ok(number.to_string())
    }

    fn visit_u64<E: Error>(self, number: u64) -> Result<String, E> {
        Ok(number.to_string())
    }
}

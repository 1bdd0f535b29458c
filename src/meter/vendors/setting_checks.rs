//! Checks on the vendors' settings and secrets.

use secrecy::{ExposeSecret, SecretString};
use serde::{Deserialize, Deserializer};
use serde_json::Value;

use crate::support::error::{Error, Result};

/// Returns a secret that is fit to go in an HTTP header.
///
/// `variable` is the environment variable that the user should have put it in.
pub(super) fn required_secret(
    secret: Option<&SecretString>,
    variable: &str,
) -> Result<SecretString> {
    let text = secret.map_or("", |secret| secret.expose_secret().trim());
    if text.is_empty() {
        let help = "put the secret from the vendor's portal in that variable";
        return Err(Error::input(format!("{variable} is not set")).help(help));
    }
    if text.contains(char::is_control) {
        return Err(Error::input(format!("{variable} holds a line break")).help("set it again"));
    }
    Ok(text.into())
}

/// Returns a setting that must be neither absent nor empty.
pub(super) fn required_setting<'a>(
    value: &'a Option<String>,
    section: &str,
    key: &str,
) -> Result<&'a str> {
    if let Some(value) = value
        && !value.is_empty()
    {
        return Ok(value);
    }

    let help = format!("add it under [{section}] in flextoe.toml; `flextoe init` shows how");
    Err(Error::input(format!("the setting {key} is missing")).help(help))
}

/// Deserializes an identifier that the user may write with or without quotes.
pub(super) fn text_or_number<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    Ok(match Option::<Value>::deserialize(deserializer)? {
        Some(Value::String(text)) => Some(text),
        Some(other) => Some(other.to_string()),
        None => None,
    })
}

//! Checks on the vendors' settings and secrets.

use secrecy::{ExposeSecret, SecretString};

use crate::support::error::{Error, Result};

/// A secret from the environment, checked to fit in a header.
pub(crate) fn secret(value: Option<&SecretString>, variable: &str) -> Result<SecretString> {
    match value.map(|value| value.expose_secret().trim()) {
        None | Some("") => Err(Error::input(format!("{variable} is not set"))
            .help("put the secret from the vendor's portal in that variable")),
        Some(text) if text.contains(char::is_control) => {
            Err(Error::input(format!("{variable} holds a line break")).help("set it again"))
        }
        Some(text) => Ok(text.into()),
    }
}

pub(crate) fn setting<'a>(value: &'a Option<String>, section: &str, key: &str) -> Result<&'a str> {
    value
        .as_deref()
        .filter(|value| !value.is_empty())
        .ok_or_else(|| {
            Error::input(format!("the setting {key} is missing")).help(format!(
                "add it under [{section}] in flextoe.toml; `flextoe init` shows how"
            ))
        })
}

/// An identifier in the settings, with or without its quotes.
pub(crate) fn digits<'de, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<String>, D::Error> {
    let written = <Option<serde_json::Value> as serde::Deserialize>::deserialize(deserializer)?;
    Ok(written.map(|value| {
        value
            .as_str()
            .map_or_else(|| value.to_string(), str::to_owned)
    }))
}

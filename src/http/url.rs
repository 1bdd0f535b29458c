//! Checks the URL of a server, and encodes text for use in a URL.

use std::net::IpAddr;

use ureq::http::Uri;

use crate::support::error::{Error, Result};

/// The start of every URL on one server. It is safe to send credentials to.
pub(super) struct BaseUrl {
    /// The URL, without a slash at its end.
    pub(super) text: String,
    /// Whether the server is on this machine.
    pub(super) is_loopback: bool,
}

impl BaseUrl {
    /// Checks a URL that the user gave. An error names the `setting` that holds it.
    pub(super) fn parse(url: &str, setting: &str) -> Result<Self> {
        let invalid = |reason: &str| {
            Error::input(format!("{setting} {reason}"))
                .help("write it like https://host/path; plain http is for loopback only")
        };

        let url = url.trim();
        let uri: Uri = url.parse().map_err(|_| invalid("is no URL"))?;
        if url.contains('@') {
            return Err(invalid("holds a user name"));
        }

        let is_loopback = is_loopback(&uri);
        match uri.scheme_str() {
            Some("https") => {}
            Some("http") if is_loopback => {}
            _ => return Err(invalid("does not start with https://")),
        }

        Ok(Self {
            text: url.trim_end_matches('/').into(),
            is_loopback,
        })
    }
}

fn is_loopback(uri: &Uri) -> bool {
    // A URL has brackets around an IPv6 address.
    let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    match host.parse::<IpAddr>() {
        Ok(address) => address.is_loopback(),
        Err(_) => host == "localhost",
    }
}

/// Escapes text so that it can be one segment of a path, or one value in a query.
pub(crate) fn percent_encode(text: &str) -> String {
    let mut encoded = String::with_capacity(text.len());
    for byte in text.bytes() {
        if byte.is_ascii_alphanumeric() || b"-._~*".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            encoded.push_str(&format!("%{byte:02X}"));
        }
    }
    encoded
}

/// Writes `name=value&name=value`, for a query or the body of a form. Only values are escaped.
pub(crate) fn encode_query(parameters: &[(&str, &str)]) -> String {
    let encoded: Vec<String> = parameters
        .iter()
        .map(|(name, value)| format!("{name}={}", percent_encode(value)))
        .collect();
    encoded.join("&")
}

//! Reads a server's reply into memory.

use std::borrow::Cow;
use std::io::{self, Read};
use std::time::Duration;

use chrono::{DateTime, Utc};
use serde::de::IgnoredAny;
use ureq::Body;
use ureq::http::{HeaderMap, Response};

const MAX_BODY_BYTES: u64 = 64 << 20;

/// What a server answered to one request.
pub(crate) struct Reply {
    /// The HTTP status code.
    pub(crate) status: u16,
    /// The body, which need not be text.
    pub(crate) bytes: Vec<u8>,
    /// How long the server asks to be left alone before the next attempt.
    pub(super) retry_after: Option<Duration>,
}

impl Reply {
    /// Reads the body to its end. A body of more than 64 MiB is an error.
    pub(super) fn read(response: Response<Body>) -> Result<Self, ureq::Error> {
        let status = response.status().as_u16();
        let headers = response.headers();
        let retry_after = retry_after(headers);
        let marks_its_end =
            headers.contains_key("Content-Length") || headers.contains_key("Transfer-Encoding");

        let mut bytes = Vec::new();
        let body = response.into_body().into_reader();
        body.take(MAX_BODY_BYTES + 1).read_to_end(&mut bytes)?;
        if bytes.len() as u64 > MAX_BODY_BYTES {
            return Err(ureq::Error::BodyExceedsLimit(MAX_BODY_BYTES));
        }

        // Without a mark of its end, an empty body looks the same as a lost connection.
        if status == 200 && bytes.is_empty() && !marks_its_end {
            return Err(io::Error::other("the connection closed before the reply").into());
        }

        Ok(Self {
            status,
            bytes,
            retry_after,
        })
    }

    /// Decodes the body, as UTF-8 unless a byte order mark says otherwise.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        let (text, _encoding, _had_errors) = encoding_rs::UTF_8.decode(&self.bytes);
        text
    }

    /// Whether the body is one complete JSON value.
    pub(super) fn is_json(&self) -> bool {
        serde_json::from_str::<IgnoredAny>(&self.text()).is_ok()
    }

    /// Whether the status says that the same request may succeed later.
    pub(super) fn is_temporary_failure(&self) -> bool {
        matches!(self.status, 408 | 429 | 500..)
    }
}

/// Reads the header `Retry-After`, which holds a number of seconds or a date.
fn retry_after(headers: &HeaderMap) -> Option<Duration> {
    let text = headers.get("Retry-After")?.to_str().ok()?;
    if let Ok(seconds) = text.trim().parse() {
        return Some(Duration::from_secs(seconds));
    }

    let date = DateTime::parse_from_rfc2822(text).ok()?;
    let wait = date.to_utc() - Utc::now();
    // A date in the past asks for no wait.
    Some(wait.to_std().unwrap_or_default())
}

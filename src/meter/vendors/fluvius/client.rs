//! The client, and what all of Fluvius' requests and replies have in common.

use crate::http::api::Api;
use crate::http::json::{Object, unexpected};
use crate::notice::Notice;
use crate::support::error::Result;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum ApiVersion {
    V2,
    V3,
}

pub(crate) struct Client {
    pub(super) api: Api,
    pub(super) version: ApiVersion,
    /// This is set if the certificate expires soon.
    pub(crate) expiry: Option<Notice>,
}

impl Client {
    /// Returns the name under which a request gives an EAN.
    pub(super) fn ean_key(&self) -> &'static str {
        match self.version {
            ApiVersion::V2 => "eanNumber",
            ApiVersion::V3 => "ean",
        }
    }
}

/// Returns the content of a reply, which comes in an envelope under the key `data`.
pub(super) fn payload(reply: &str) -> Result<Object<'_>> {
    let envelope = Object::parse(reply)?;

    // A null payload is an empty one, but a reply of another shape is not ours to guess at. The
    // parsed object leaves nulls out, so only the text can tell the two apart.
    let has_data_key = envelope.has("data") || reply.to_ascii_lowercase().contains("\"data\"");
    if !has_data_key {
        return Err(unexpected("`data` is missing"));
    }
    envelope.object("data")
}

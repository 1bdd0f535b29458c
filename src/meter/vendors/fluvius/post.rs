//! What the two requests that create something have in common: a consent link and a mock mandate.

use chrono::NaiveDate;
use serde_json::Value;

use super::mandates::MandateStatus;
use crate::http::json::Object;
use crate::market::calendar::{midnight, utc_label};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{fold, quote};

/// Writes the start of a local day as Fluvius wants it, in UTC.
pub(super) fn start_of_day(day: NaiveDate) -> String {
    utc_label(midnight(day))
}

/// Version 2 refuses some nulls, so absent values are left out of an object.
pub(super) fn without_nulls(mut json: Value) -> Value {
    if let Some(members) = json.as_object_mut() {
        members.retain(|_, value| !value.is_null());
    }
    json
}

/// Checks the status in a reply. One without a status, or with that of a mandate, is a success.
pub(super) fn check_status(data: &Object<'_>) -> Result<()> {
    let status = data.text("status");
    let is_success = matches!(fold(&status).as_str(), "" | "success" | "succeeded" | "ok");
    if is_success || status.parse::<MandateStatus>().is_ok() {
        return Ok(());
    }

    let message = format!("Fluvius answered with the status {}", quote(&status));
    let help =
        "check the contract number and the reference, and that Fluvius has allowed any return URL";
    Err(Error::new(ErrorKind::Network, message).help(help))
}

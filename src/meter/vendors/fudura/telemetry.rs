//! Turns a page of the history or of the change feed into readings.

use chrono::{DateTime, Duration, Utc};

use super::client::expected_list;
use super::metadata::Metadata;
use crate::http::json::Object;
use crate::market::Month;
use crate::market::calendar::day_of;
use crate::meter::reading::{Quality, Reading};
use crate::support::error::Result;

/// The result of Fudura's checks on a value.
#[derive(Clone, Copy, PartialEq)]
enum Validity {
    Valid,
    Invalid,
    NotChecked,
}

impl Validity {
    fn read(entry: &Object<'_>) -> Self {
        match entry.text("isValid").to_lowercase().as_str() {
            "true" => Self::Valid,
            "false" => Self::Invalid,
            _ => Self::NotChecked,
        }
    }

    /// Returns the word for it in a reading's status.
    fn word(self) -> &'static str {
        match self {
            Self::Valid => "valid",
            Self::Invalid => "invalid",
            Self::NotChecked => "",
        }
    }
}

/// Returns a page's readings in the order in which they are given.
pub(super) fn read_page(page: &Object<'_>, metadata: &Metadata) -> Result<Vec<Reading>> {
    let key = if page.has("changes") && !page.has("telemetry") {
        "changes"
    } else {
        "telemetry"
    };

    expected_list(page, key)?
        .iter()
        .map(|entry| read_entry(entry, metadata))
        .collect()
}

fn read_entry(entry: &Object<'_>, metadata: &Metadata) -> Result<Reading> {
    // The timestamp is the END of the interval.
    let end = entry.required_instant("readingTimestamp")?;
    let value = if metadata.is_text {
        None
    } else {
        entry.decimal("value")?
    };

    let validity = Validity::read(entry);
    let quality = match value {
        Some(_) => quality_of(&entry.text("repairStatus"), validity),
        None => Quality::Missing,
    };

    Ok(Reading {
        start: start_of(end, metadata),
        end,
        value,
        quality,
        status: status_of(entry, validity, metadata),
    })
}

fn quality_of(repair_status: &str, validity: Validity) -> Quality {
    if validity == Validity::Invalid {
        return Quality::Invalid;
    }

    match repair_status.to_lowercase().as_str() {
        "estimated" => Quality::Estimated,
        "repaired" => Quality::Corrected,
        "" | "none" if validity == Validity::Valid => Quality::Measured,
        "" | "none" => Quality::Unvalidated,
        _ => Quality::Unknown,
    }
}

/// Joins Fudura's words about a value. A value that is text itself is kept among them.
fn status_of(entry: &Object<'_>, validity: Validity, metadata: &Metadata) -> String {
    let mut words = Vec::new();
    if metadata.is_text {
        words.push(entry.text("value"));
    }
    words.push(entry.text("repairStatus"));
    words.push(validity.word().into());
    words.push(entry.text("tariff"));

    words.retain(|word| !word.is_empty());
    words.join(", ")
}

fn start_of(end: DateTime<Utc>, metadata: &Metadata) -> DateTime<Utc> {
    // A register is stamped at its end too, so one at midnight on the 1st closes a month.
    if metadata.is_register {
        let month = Month::of(day_of(end - Duration::seconds(1))).instants();
        if end == month.end {
            return month.start;
        }
    }
    end - metadata.interval
}

//! From an entry of the history or the change feed to a reading.

use chrono::Duration;

use super::discovery::Metadata;
use super::list;
use crate::http::json::Object;
use crate::market::Month;
use crate::market::calendar::day_of;
use crate::meter::{Quality, Reading};
use crate::support::error::Result;

/// A page's readings in the order given. The timestamp is the END of the interval.
pub(super) fn readings(page: &Object<'_>, metadata: &Metadata) -> Result<Vec<Reading>> {
    let reading = |it: &Object<'_>| {
        let (end, repair) = (
            it.required_instant("readingTimestamp")?,
            it.text("repairStatus"),
        );
        let value = if metadata.is_text {
            None
        } else {
            it.decimal("value")?
        };
        let validity = match it.text("isValid").to_lowercase().as_str() {
            "true" => "valid",
            "false" => "invalid",
            _ => "",
        };
        let quality = match (repair.to_lowercase().as_str(), validity) {
            _ if value.is_none() => Quality::Missing,
            (_, "invalid") => Quality::Invalid,
            ("estimated", _) => Quality::Estimated,
            ("repaired", _) => Quality::Corrected,
            ("" | "none", "valid") => Quality::Measured,
            ("" | "none", _) => Quality::Unvalidated,
            _ => Quality::Unknown,
        };
        let words = [
            if metadata.is_text {
                it.text("value")
            } else {
                "".into()
            },
            repair,
            validity.into(),
            it.text("tariff"),
        ];
        let status = words
            .into_iter()
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(", ");
        // The stamp is the end for a register too, so one at midnight on the 1st closes a month.
        let month = Month::of(day_of(end - Duration::seconds(1))).instants();
        let start = if metadata.is_register && end == month.end {
            month.start
        } else {
            end - metadata.interval
        };
        Ok(Reading {
            start,
            end,
            value,
            quality,
            status,
        })
    };
    list(page, &["telemetry", "changes"])?
        .iter()
        .map(reading)
        .collect()
}

//! Turns the reply for a day or a month into readings.

use std::ops::Range;

use chrono::{DateTime, Duration, Utc};

use super::billing;
use super::catalogue::{self, Step};
use super::lengths::{ExpectedLength, StatedLength, interval_lengths};
use super::meters::MeteringPoint;
use crate::http::json::{Object, objects, unexpected};
use crate::market::calendar::from_seconds;
use crate::meter::reading::{Quality, Reading};
use crate::meter::store::write::ChannelReadings;
use crate::support::error::Result;
use crate::support::text::{fold, quote};

/// The years 2000 to 2099, in seconds since 1970.
const PLAUSIBLE_TIMESTAMPS: Range<i64> = 946_684_800..4_102_444_800;

pub(super) fn read_reply(reply: &str, point: &MeteringPoint) -> Result<Vec<ChannelReadings>> {
    objects(reply)?
        .iter()
        .map(|entry| read_channel(entry, point))
        .collect()
}

fn read_channel(entry: &Object<'_>, point: &MeteringPoint) -> Result<ChannelReadings> {
    let id = entry.required("channelId")?;

    let mut readings = Vec::new();
    for measurement in entry.list("Measurements")? {
        readings.push(read_measurement(&measurement)?);
    }

    // Of two entries for one time the later counts, and `dedup` keeps the first that it meets.
    readings.sort_by_key(|reading| reading.end);
    readings.reverse();
    readings.dedup_by_key(|reading| reading.end);
    readings.reverse();

    let resolutions = entry.list("measurementResolutions").unwrap_or_default();
    let stated: Vec<StatedLength> = resolutions.iter().filter_map(StatedLength::read).collect();
    set_starts(&mut readings, &id, &stated);

    Ok(ChannelReadings {
        channel: point.channel(&id),
        readings,
    })
}

/// The reply stamps the END of each interval. The start is left the same, for [`set_starts`].
fn read_measurement(measurement: &Object<'_>) -> Result<Reading> {
    let end = parse_timestamp(&measurement.text("timestamp"))?;
    let value = measurement.decimal("value")?;
    let origin = measurement.text("origin");
    let status = measurement.text("status");

    let quality = match value {
        Some(_) => quality_of(&origin, &status),
        None => Quality::Missing,
    };
    let both_words = format!("{origin}, {status}");

    Ok(Reading {
        start: end,
        end,
        value,
        quality,
        status: both_words.trim_matches([',', ' ']).into(),
    })
}

fn parse_timestamp(text: &str) -> Result<DateTime<Utc>> {
    match text.parse() {
        Ok(seconds) if PLAUSIBLE_TIMESTAMPS.contains(&seconds) => Ok(from_seconds(seconds)),
        _ => {
            let problem = format!("the timestamp {} is no time in seconds", quote(text));
            Err(unexpected(problem))
        }
    }
}

fn quality_of(origin: &str, status: &str) -> Quality {
    match (fold(origin).as_str(), fold(status).as_str()) {
        (_, "invalid" | "invalide") => Quality::Invalid,
        ("measured", "valid" | "valide" | "manualaccepted") => Quality::Measured,
        ("measured", "") => Quality::Unvalidated,
        ("estimated", _) => Quality::Estimated,
        ("calculated", _) => Quality::Corrected,
        _ => Quality::Unknown,
    }
}

/// Gives each reading its start. The readings are in the order of their ends.
fn set_starts(readings: &mut [Reading], channel: &str, stated: &[StatedLength]) {
    let stamps: Vec<i64> = readings
        .iter()
        .map(|reading| reading.end.timestamp())
        .collect();

    match catalogue::step(channel) {
        Step::Instant => {}
        Step::Month => {
            // The analysis tells months from years, once the store has the stamps around them.
            for reading in readings {
                reading.start = billing::month_start(reading.end);
            }
        }
        Step::Minutes(usual_minutes) => {
            let lengths =
                interval_lengths(&stamps, stated, expected_length(channel, usual_minutes));
            for (reading, seconds) in readings.iter_mut().zip(lengths) {
                reading.start = reading.end - Duration::seconds(seconds);
            }
        }
        Step::Unknown => {
            let gaps = stamps
                .array_windows()
                .map(|[earlier, later]| later - earlier);
            let shortest_gap = Duration::seconds(gaps.min().unwrap_or(0));
            for reading in readings {
                reading.start = reading.end - shortest_gap;
            }
        }
    }
}

/// A device may be set to an hour, but a meetplaats has no longer intervals than its usual ones.
fn expected_length(channel: &str, usual_minutes: i64) -> ExpectedLength {
    let usual = usual_minutes * 60;
    let longest = if catalogue::is_of_meetplaats(channel) {
        usual
    } else {
        3600
    };
    ExpectedLength { usual, longest }
}

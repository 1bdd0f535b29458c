//! From a day's or a month's measurements to readings.

use chrono::Duration;

use super::catalogue::{self, Step};
use super::lengths::{self, Stated};
use super::meters::MeteringPoint;
use crate::http::json::{Object, objects, unexpected};
use crate::market::calendar::from_seconds;
use crate::meter::store::{Batch, billing};
use crate::meter::{Quality, Reading};
use crate::support::error::Result;
use crate::support::text::{fold, quote};

/// 2000 to 2099, in seconds.
const TIMESTAMPS: std::ops::Range<i64> = 946_684_800..4_102_444_800;

pub(super) fn readings(reply: &str, point: &MeteringPoint) -> Result<Batch> {
    let channel = |it: &Object<'_>| {
        let id = it.required("channelId")?;
        let mut readings: Vec<Reading> = it
            .list("Measurements")?
            .iter()
            .map(reading)
            .collect::<Result<_>>()?;
        readings.sort_by_key(|reading| reading.end);
        // Of two entries for one time, the later counts.
        readings.reverse();
        readings.dedup_by_key(|reading| reading.end);
        readings.reverse();
        let stated: Vec<Stated> = it
            .list("measurementResolutions")
            .unwrap_or_default()
            .iter()
            .filter_map(lengths::stated)
            .collect();
        set_starts(&mut readings, &id, &stated);
        Ok((point.channel(&id), readings))
    };
    objects(reply)?.iter().map(channel).collect()
}

fn reading(it: &Object<'_>) -> Result<Reading> {
    let seconds = it
        .text("timestamp")
        .parse()
        .ok()
        .filter(|seconds| TIMESTAMPS.contains(seconds));
    let end = from_seconds(seconds.ok_or_else(|| {
        unexpected(format!(
            "the timestamp {} is no time in seconds",
            quote(&it.text("timestamp"))
        ))
    })?);
    let (value, origin, status) = (it.decimal("value")?, it.text("origin"), it.text("status"));
    let quality = match (fold(&origin).as_str(), fold(&status).as_str()) {
        _ if value.is_none() => Quality::Missing,
        (_, "invalid" | "invalide") => Quality::Invalid,
        ("measured", "valid" | "valide" | "manualaccepted") => Quality::Measured,
        ("measured", "") => Quality::Unvalidated,
        ("estimated", _) => Quality::Estimated,
        ("calculated", _) => Quality::Corrected,
        _ => Quality::Unknown,
    };
    Ok(Reading {
        start: end,
        end,
        value,
        quality,
        status: format!("{origin}, {status}")
            .trim_matches([',', ' '])
            .into(),
    })
}

/// The reply stamps the END of each interval.
fn set_starts(readings: &mut [Reading], channel: &str, stated: &[Stated]) {
    let stamps: Vec<i64> = readings
        .iter()
        .map(|reading| reading.end.timestamp())
        .collect();
    let lengths = match catalogue::step(channel) {
        Step::Instant => return,
        // The store tells months from years, once it has the stamps around them.
        Step::Month => {
            return readings
                .iter_mut()
                .for_each(|it| it.start = billing::month_start(it.end));
        }
        Step::Minutes(usual) => {
            let longest = if catalogue::is_transfer_level(channel) {
                usual
            } else {
                60
            };
            lengths::lengths(&stamps, stated, usual * 60, longest * 60)
        }
        Step::Unknown => vec![
            stamps
                .array_windows()
                .map(|[a, b]| b - a)
                .min()
                .unwrap_or(0);
            stamps.len()
        ],
    };
    readings
        .iter_mut()
        .zip(lengths)
        .for_each(|(it, length)| it.start = it.end - Duration::seconds(length));
}

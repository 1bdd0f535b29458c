//! From a day's or a month's measurements to readings.

use std::collections::HashMap;

use chrono::{DateTime, Duration, NaiveDate, Utc};

use super::catalogue::{self, Step};
use super::meters::MeteringPoint;
use crate::http::json::{Object, objects, unexpected};
use crate::market::QuarterHour;
use crate::market::calendar::{day_of, from_seconds};
use crate::meter::store::Batch;
use crate::meter::{Quality, Reading};
use crate::support::error::Result;
use crate::support::text::{fold, quote};

/// 2000 to 2099, in seconds.
const TIMESTAMPS: std::ops::Range<i64> = 946_684_800..4_102_444_800;

pub(super) fn readings(reply: &str, point: &MeteringPoint) -> Result<Batch> {
    let channel = |it: &Object<'_>| {
        let id = it.required("channelId")?;
        let mut readings: Vec<Reading> =
            it.list("Measurements")?.iter().map(reading).collect::<Result<_>>()?;
        readings.sort_by_key(|reading| reading.end);
        // Of two entries for one time, the later counts.
        readings.reverse();
        readings.dedup_by_key(|reading| reading.end);
        readings.reverse();
        set_starts(&mut readings, catalogue::find(&id).map_or(Step::Unknown, |(entry, _)| entry.step));
        Ok((point.channel(&id), readings))
    };
    objects(reply)?.iter().map(channel).collect()
}

fn reading(it: &Object<'_>) -> Result<Reading> {
    let seconds = it.text("timestamp").parse().ok().filter(|seconds| TIMESTAMPS.contains(seconds));
    let end = from_seconds(seconds.ok_or_else(|| {
        unexpected(format!("the timestamp {} is no time in seconds", quote(&it.text("timestamp"))))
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
        status: format!("{origin}, {status}").trim_matches([',', ' ']).into(),
    })
}

/// The reply stamps the END of each interval and gives no length.
fn set_starts(readings: &mut [Reading], step: Step) {
    let day = |end: DateTime<Utc>| day_of(end - Duration::seconds(1));
    // The smallest gap of each day, since a meter can be set to another interval within a month.
    let mut gaps: HashMap<NaiveDate, i64> = HashMap::new();
    for pair in
        readings.windows(2).filter(|pair| pair[0].end < pair[1].end && day(pair[0].end) == day(pair[1].end))
    {
        let gap = (pair[1].end - pair[0].end).num_seconds();
        gaps.entry(day(pair[1].end)).and_modify(|least| *least = gap.min(*least)).or_insert(gap);
    }
    let least = readings
        .windows(2)
        .map(|pair| (pair[1].end - pair[0].end).num_seconds())
        .filter(|&gap| gap > 0)
        .min();
    // Missing readings widen the gaps, but a stamp at five past still shows intervals of five minutes.
    let mut grains: HashMap<NaiveDate, i64> = HashMap::new();
    for reading in readings.iter() {
        let grain =
            [3600, 900, 300].into_iter().find(|grain| reading.end.timestamp() % grain == 0).unwrap_or(60);
        grains.entry(day(reading.end)).and_modify(|least| *least = grain.min(*least)).or_insert(grain);
    }
    let mut previous = DateTime::UNIX_EPOCH;
    for reading in readings {
        let gap = gaps.get(&day(reading.end)).copied().or(least);
        reading.start = match step {
            Step::Instant => reading.end,
            // Half a day back is in the month that ended, whether the stamp is at local or at UTC midnight.
            Step::Month => QuarterHour::containing(reading.end - Duration::hours(12))
                .month()
                .first()
                .start()
                .max(previous),
            Step::Minutes(most) => {
                reading.end
                    - Duration::seconds(gap.unwrap_or(i64::MAX).min(most * 60).min(grains[&day(reading.end)]))
            }
            Step::Unknown => reading.end - Duration::seconds(least.unwrap_or(0)),
        };
        previous = reading.end;
    }
}

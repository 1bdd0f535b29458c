//! What the sync of a metering point remembers from one run to the next.

use chrono::NaiveDate;

use crate::meter::reading::Channel;
use crate::meter::store::records::{KenterRecord, SpansRecord};
use crate::meter::store::spans::Spans;
use crate::meter::vendors::periods::Periods;

/// How far the sync of one metering point has come.
#[derive(Default)]
pub(crate) struct PointState {
    /// All the time that was ever asked for. Later syncs keep it up to date.
    pub(super) wanted: Spans,
    pub(super) periods: Periods,
    /// The time for which a reply has come, with or without readings. The analysis reads this.
    pub(super) seen: Spans,
    /// The time in which the point must have readings. The analysis reads this too.
    pub(super) authorised: Option<Spans>,
    /// The day on which all changes were last known.
    pub(super) caught_up: Option<NaiveDate>,
}

impl From<KenterRecord> for PointState {
    fn from(record: KenterRecord) -> Self {
        Self {
            wanted: record.wanted.into(),
            periods: record.periods.into(),
            seen: record.seen.into(),
            authorised: record.authorised.map(Spans::from),
            caught_up: record.caught_up,
        }
    }
}

impl PointState {
    pub(crate) fn to_record(&self) -> KenterRecord {
        KenterRecord {
            wanted: SpansRecord::from(&self.wanted),
            periods: self.periods.to_record(),
            seen: SpansRecord::from(&self.seen),
            authorised: self.authorised.as_ref().map(SpansRecord::from),
            caught_up: self.caught_up,
        }
    }
}

/// Returns the key of a point's progress when all its channels are synced.
pub(crate) fn point_key(ean: &str, point: &str) -> String {
    format!("{ean}/{point}")
}

/// A sync that is narrowed to some channels has progress of its own, under a longer key.
pub(super) fn progress_key(ean: &str, point: &str, selected_channels: &[String]) -> String {
    let key = point_key(ean, point);
    if selected_channels.is_empty() {
        return key;
    }
    format!("{key}?{}", selected_channels.join(","))
}

/// Returns whether the progress under a key is that of a sync which loads this channel.
pub(crate) fn key_covers_channel(key: &str, channel: &Channel) -> bool {
    let Some(rest) = key.strip_prefix(&point_key(&channel.ean, &channel.point)) else {
        return false;
    };
    match rest.strip_prefix('?') {
        Some(names) => names.split(',').any(|name| name == channel.name),
        None => rest.is_empty(),
    }
}

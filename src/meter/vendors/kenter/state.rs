//! What the sync of a metering point remembers from one run to the next.

use chrono::NaiveDate;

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

//! What the sync of a channel remembers from one run to the next.

use chrono::{DateTime, Utc};

use crate::meter::store::records::{FuduraRecord, SpansRecord};
use crate::meter::store::spans::Spans;
use crate::meter::vendors::periods::Periods;

/// How far the sync of one channel has come, for one customer.
#[derive(Default)]
pub(crate) struct ChannelState {
    /// All the time that was ever asked for. The change feed keeps it up to date.
    pub(super) wanted: Spans,
    pub(super) periods: Periods,
    /// The checkpoint to send next. It is empty if the channel had none.
    pub(super) checkpoint: String,
    /// When all changes were last known.
    pub(super) caught_up: Option<DateTime<Utc>>,
}

impl From<FuduraRecord> for ChannelState {
    fn from(record: FuduraRecord) -> Self {
        Self {
            wanted: record.wanted.into(),
            periods: record.periods.into(),
            checkpoint: record.checkpoint,
            caught_up: record.caught_up,
        }
    }
}

impl ChannelState {
    pub(crate) fn to_record(&self) -> FuduraRecord {
        FuduraRecord {
            wanted: SpansRecord::from(&self.wanted),
            periods: self.periods.to_record(),
            checkpoint: self.checkpoint.clone(),
            caught_up: self.caught_up,
        }
    }
}

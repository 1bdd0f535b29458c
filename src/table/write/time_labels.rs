//! A cache of times as text.
//!
//! Every series of a month repeats the same few thousand times, so each is formatted only once.

use super::column::ColumnType;
use crate::market::calendar::{QUARTER_SECONDS, from_seconds, local_label, utc_label};

/// The size of a cache of times. It is more than the quarter-hours of a month.
pub(super) const TIME_SLOTS: usize = 4096;
/// Marks a slot that holds no time yet.
pub(super) const NO_TIME: i64 = i64::MIN;

/// Returns the place of a time in a cache. No two quarter-hours of a month share one.
#[inline]
pub(super) fn slot_of(seconds: i64) -> usize {
    (seconds / QUARTER_SECONDS) as usize % TIME_SLOTS
}

#[derive(Clone)]
struct Slot {
    seconds: i64,
    utc: String,
    local: String,
}

/// The text of the times that were last asked for.
#[derive(Clone, Default)]
pub(super) struct TimeLabels {
    /// This stays empty until the first time is asked for, since many tables have none.
    slots: Vec<Slot>,
}

impl TimeLabels {
    /// Returns a time as a column of this type shows it.
    #[inline]
    pub(super) fn get(&mut self, seconds: i64, column_type: ColumnType) -> &str {
        if self.slots.is_empty() {
            let unused = Slot {
                seconds: NO_TIME,
                utc: String::new(),
                local: String::new(),
            };
            self.slots = vec![unused; TIME_SLOTS];
        }

        let slot = &mut self.slots[slot_of(seconds)];
        if slot.seconds != seconds {
            let instant = from_seconds(seconds);
            *slot = Slot {
                seconds,
                utc: utc_label(instant),
                local: local_label(instant),
            };
        }

        if column_type == ColumnType::Local {
            &slot.local
        } else {
            &slot.utc
        }
    }
}

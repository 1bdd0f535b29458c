//! Gives each entry its quarter-hours. In October's repeated hour, that takes the rows after it.

use chrono::{DateTime, Utc};

use super::entry::{Entry, Output};
use super::repeated_cells::RowTime;
use crate::support::error::Result;
use crate::table::read::kind::TableKind;
use crate::table::read::layout::plan::Plan;
use crate::table::read::values::period::WrittenPeriod;
use crate::table::read::values::repeated_hour::RepeatedHourQueue;

/// An entry whose quarter-hours are not known yet.
struct PendingEntry {
    entry: Entry,
    period: WrittenPeriod,
}

impl PendingEntry {
    /// Emits the entry, now that its time is known to mean `instant`.
    fn emit(self, instant: DateTime<Utc>, plan: &Plan, output: &mut Output<'_>) -> Result<()> {
        let period = self
            .period
            .resolve(instant)
            .map_err(|error| error.at(time_place(plan, self.entry.row)))?;
        output.emit(self.entry, period, &plan.header)
    }
}

/// Follows the order of the rows, separately for each key.
#[derive(Default)]
pub(super) struct Timeline {
    /// The queue of each key group, by its number.
    queues: Vec<RepeatedHourQueue<PendingEntry>>,
}

impl Timeline {
    /// Emits an entry with its quarter-hours: at once, or when the order of the rows shows them.
    #[inline]
    pub(super) fn add(
        &mut self,
        entry: Entry,
        time: RowTime,
        plan: &Plan,
        output: &mut Output<'_>,
    ) -> Result<()> {
        if self.queues.len() <= entry.group {
            self.queues
                .resize_with(entry.group + 1, RepeatedHourQueue::default);
        }
        let queue = &mut self.queues[entry.group];

        if let Some(period) = time.resolved
            && queue.try_skip(period.start)
        {
            return output.emit(entry, period, &plan.header);
        }

        // A row without volume only helps to show the order. But a price or a reading of zero is one.
        let counts_zeros = matches!(plan.kind, TableKind::Prices | TableKind::Readings);
        let has_value = entry
            .value
            .is_some_and(|value| !value.is_zero() || counts_zeros);
        let is_emitted = has_value || time.resolved.is_some();
        let pending = PendingEntry {
            entry,
            period: time.written,
        };
        queue.push(
            time.written.time,
            is_emitted.then_some(pending),
            || time_place(plan, entry.row),
            &mut |instant, pending| pending.emit(instant, plan, output),
        )
    }

    /// Emits the entries that are still waiting after the last row.
    pub(super) fn finish(&mut self, plan: &Plan, output: &mut Output<'_>) -> Result<()> {
        for queue in &mut self.queues {
            queue.finish(&mut |instant, pending| pending.emit(instant, plan, output))?;
        }
        Ok(())
    }
}

fn time_place(plan: &Plan, row: u64) -> String {
    plan.header.cell_place(row, plan.time.main_column())
}

//! The time of one cell in a grid, from the day of its row and the slot of its column.

use chrono::Duration;

use super::entry::Entry;
use super::repeated_cells::RowTime;
use crate::market::timestamp::Timestamp;
use crate::support::error::{Error, Result};
use crate::table::read::layout::header::slot::Slot;
use crate::table::read::layout::plan::Plan;
use crate::table::read::values::period::{Length, ResolvedPeriod, WrittenPeriod};

/// October's clocks go back after this many quarter-hours of the day.
const QUARTERS_BEFORE_CLOCK_CHANGE: i32 = 12;

/// Returns the time of an entry's slot on `day`. Returns `None` for a cell that has no value, on a
/// day that has no such slot.
pub(super) fn slot_time(
    slot: Slot,
    day: WrittenPeriod,
    entry: &Entry,
    plan: &Plan,
) -> Result<Option<RowTime>> {
    let written = match slot {
        Slot::Number(number) => numbered_period(number, day, entry, plan)?,
        Slot::Clock { minutes, .. } => Some(WrittenPeriod {
            time: Timestamp {
                clock: day.time.clock + Duration::minutes(minutes),
                ..day.time
            },
            length: Length::Quarters(plan.values.quarters_per_slot),
        }),
    };

    Ok(written.map(|written| RowTime {
        written,
        resolved: None,
    }))
}

/// Numbered slots count the time that has elapsed since the day's start.
fn numbered_period(
    number: i32,
    day: WrittenPeriod,
    entry: &Entry,
    plan: &Plan,
) -> Result<Option<WrittenPeriod>> {
    let Some(instant) = day.time.instant().single() else {
        return Ok(None);
    };
    let ResolvedPeriod { start, quarters } = day.resolve(instant)?;
    let Some(quarters_in_day) = quarters else {
        return Ok(None);
    };

    let per_slot = plan.values.quarters_per_slot;
    let slot_end = number * per_slot;
    let has_value = entry.value.is_some_and(|value| !value.is_zero());
    if slot_end > quarters_in_day {
        if !has_value {
            return Ok(None);
        }
        let slots_in_day = quarters_in_day / per_slot;
        let problem = format!("this day has only {slots_in_day} such columns");
        return Err(numbering_error(&problem, entry, plan));
    }

    let quarters_in_row = plan.values.columns.len() as i32 * per_slot;
    if has_value && quarters_in_row < quarters_in_day && slot_end > QUARTERS_BEFORE_CLOCK_CHANGE {
        let problem =
            "this day has 25 hours, so the columns may follow the clock or the time elapsed";
        return Err(numbering_error(problem, entry, plan));
    }

    let slot_start = start.plus(slot_end - per_slot);
    Ok(Some(WrittenPeriod::starting_at(slot_start, per_slot)))
}

fn numbering_error(problem: &str, entry: &Entry, plan: &Plan) -> Error {
    Error::input(problem)
        .help("number the quarter-hours of each day from 1 to 92, 96 or 100")
        .at(plan.header.cell_place(entry.row, entry.column))
}

//! Chooses the columns of a grid, which has a row per day and a column per quarter-hour or hour.

use super::columns::{ValueColumn, ValueColumns};
use crate::support::error::{Error, Result};
use crate::table::read::layout::header::header_row::Header;
use crate::table::read::layout::header::slot::Slot;
use crate::table::read::role::Role;

const MINUTES_PER_DAY: i64 = 24 * 60;

/// Takes every slot as a value column, and works out how long a slot lasts.
pub(super) fn choose(header: &Header) -> Result<ValueColumns> {
    let mut values = ValueColumns::default();
    for column in header.columns_with(Role::Slot) {
        values.columns.push(ValueColumn {
            slot: Slot::parse(&header.headings[column].text),
            ..ValueColumn::new(header, column)
        });
    }

    let slots: Vec<Slot> = values
        .columns
        .iter()
        .filter_map(|value| value.slot)
        .collect();
    let Some(quarters) = quarters_per_slot(&slots) else {
        return Err(
            Error::input("the columns may be quarter-hours or other parts of the day")
                .help("number them from 1 to 96 or 100, or head them with times such as 08:15")
                .at(header.heading_place(values.main().column)),
        );
    };
    values.quarters_per_slot = quarters;

    let slot_minutes = i64::from(quarters) * 15;
    if is_labelled_by_ends(&slots, slot_minutes) {
        let ends = slots.iter().filter_map(|slot| slot.minutes());
        for (value, end) in values.columns.iter_mut().zip(ends) {
            value.slot = Some(Slot::Clock {
                minutes: (end - slot_minutes).rem_euclid(MINUTES_PER_DAY),
                is_range: false,
            });
        }
    }
    Ok(values)
}

/// Returns `None` unless the slots are clearly quarter-hours or clearly hours.
fn quarters_per_slot(slots: &[Slot]) -> Option<i32> {
    let is_numbered_from_one = slots
        .iter()
        .zip(1..)
        .all(|(&slot, number)| slot == Slot::Number(number));
    match slots.len() {
        92..=100 if is_numbered_from_one => return Some(1),
        23..=25 if is_numbered_from_one => return Some(4),
        _ => {}
    }

    let times: Vec<i64> = slots
        .iter()
        .map(|slot| slot.minutes())
        .collect::<Option<_>>()?;
    if times.iter().all(|minutes| minutes % 60 == 0) {
        Some(4)
    } else if times.iter().any(|minutes| minutes % 30 == 15) {
        Some(1)
    } else {
        None
    }
}

/// A day that runs from 00:15 to 24:00, or from 01:00 to 00:00, is labelled by its ends.
fn is_labelled_by_ends(slots: &[Slot], slot_minutes: i64) -> bool {
    let first_end = Slot::Clock {
        minutes: slot_minutes,
        is_range: false,
    };
    let last_time = slots.last().and_then(|slot| slot.minutes());
    slots.first() == Some(&first_end) && matches!(last_time, Some(0 | MINUTES_PER_DAY))
}

//! How long a price lasts, where its row does not say.

use chrono::{Days, NaiveDate};

use super::quotes::PriceRow;
use crate::market::calendar::midnight;
use crate::market::{Month, QuarterHour};
use crate::support::text::count;

/// The day-ahead market has traded quarter-hours since 1 October 2025.
const QUARTER_HOURS_SINCE: QuarterHour = QuarterHour(1_759_269_600 / 900);

/// The smallest gap between rows. Days and months count by the calendar, since their lengths vary.
#[derive(Clone, Copy, PartialEq)]
enum Gap {
    Quarters(i32),
    Days(u64),
    Months(i32),
}

impl Gap {
    fn among(rows: &[&mut PriceRow]) -> Option<Self> {
        let gap = rows
            .windows(2)
            .map(|pair| pair[1].start.0 - pair[0].start.0)
            .filter(|&gap| gap > 0)
            .min()?;
        let all_begin = |period: fn(NaiveDate) -> NaiveDate| {
            rows.iter()
                .all(|row| row.start.start() == midnight(period(row.start.day())))
        };
        Some(match (gap + 48) / 96 {
            days if all_begin(|day| Month::of(day).first_day()) => {
                Self::Months((days * 100 + 1522) / 3044)
            }
            days if all_begin(|day| day) => Self::Days(days.unsigned_abs().into()),
            _ => Self::Quarters(gap),
        })
    }

    fn apply(self, rows: &mut [&mut PriceRow]) {
        for row in rows {
            let end = match self {
                Self::Quarters(quarters) => row.start.plus(quarters),
                Self::Days(days) => {
                    QuarterHour::containing(midnight(row.start.day() + Days::new(days)))
                }
                Self::Months(months) => row.start.month().plus(months).first(),
            };
            row.quarters = Some(end.0 - row.start.0);
        }
    }
}

fn without_length(rows: &mut [PriceRow]) -> Vec<&mut PriceRow> {
    let mut open: Vec<&mut PriceRow> = rows
        .iter_mut()
        .filter(|row| row.quarters.is_none())
        .collect();
    open.sort_by_key(|row| row.start);
    open
}

/// A last row that opens a new month belongs to the next file.
fn mark_spill(rows: &mut [&mut PriceRow]) {
    if let [.., before, last] = rows {
        last.spills_over = last.start == last.start.month().first() && before.start < last.start;
    }
}

/// Hours may turn into quarter-hours on 1 October 2025. A wider gap is a missing row.
pub(super) fn of_download(rows: &mut [PriceRow]) {
    let mut open = without_length(rows);
    mark_spill(&mut open);
    let turn = open.partition_point(|row| row.start < QUARTER_HOURS_SINCE);
    let (before, since) = open.split_at_mut(turn);
    let is_hourly = |rows: &[&mut PriceRow]| rows.iter().all(|row| row.start.0 % 4 == 0);
    Gap::Quarters(if is_hourly(before) { 4 } else { 1 }).apply(before);
    Gap::Quarters(
        if Gap::among(since) == Some(Gap::Quarters(4)) && is_hourly(since) {
            4
        } else {
            1
        },
    )
    .apply(since);
}

/// In the user's own table a price lasts for the smallest gap. Gives that in words, if no market uses it.
pub(super) fn of_own_table(rows: &mut [PriceRow]) -> Option<String> {
    let mut open = without_length(rows);
    if open.len() > 1
        && open
            .iter()
            .all(|row| row.start.start() == midnight(row.start.month().last_day()))
    {
        open.iter_mut()
            .for_each(|row| row.start = row.start.month().first());
    }
    let gap = Gap::among(&open).unwrap_or(Gap::Quarters(1));
    gap.apply(&mut open);
    let turn = open.partition_point(|row| row.start < QUARTER_HOURS_SINCE);
    if gap == Gap::Quarters(1)
        && Gap::among(&open[..turn]) == Some(Gap::Quarters(4))
        && open[..turn].iter().all(|row| row.start.0 % 4 == 0)
    {
        Gap::Quarters(4).apply(&mut open[..turn]);
    }
    match gap {
        Gap::Quarters(..=4) => {
            mark_spill(&mut open);
            None
        }
        Gap::Quarters(quarters) => Some(count(quarters * 15, "minute")),
        Gap::Days(days) => (days > 1).then(|| count(days, "day")),
        Gap::Months(months) => (months > 1).then(|| count(months, "month")),
    }
}

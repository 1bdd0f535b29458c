//! Works out how long a price lasts, where its row does not say.

use chrono::Days;

use super::sheet::PriceRow;
use crate::market::QuarterHour;
use crate::market::calendar::midnight;
use crate::support::text::count;

/// The day-ahead market has traded quarter-hours since 1 October 2025, and hours before that.
const QUARTER_HOURS_SINCE: QuarterHour = QuarterHour(1_759_269_600 / 900);

const QUARTERS_PER_HOUR: i32 = 4;
const QUARTERS_PER_DAY: i32 = 96;
/// A mean month has 30.44 days.
const DAYS_PER_100_MONTHS: i32 = 3044;

/// Fills in the lengths for a download, whose prices last an hour or a quarter-hour. A wider gap
/// between two rows means that a row is missing.
pub(super) fn fill_in_for_download(rows: &mut [PriceRow]) {
    let mut rows = rows_without_length(rows);
    mark_row_that_opens_next_month(&mut rows);

    // One file may turn from hours to quarter-hours when the market did.
    let (before_change, since_change) = split_at_market_change(&mut rows);

    if all_start_on_the_hour(before_change) {
        Step::HOUR.apply_to(before_change);
    } else {
        Step::QUARTER_HOUR.apply_to(before_change);
    }

    if are_hourly(since_change) {
        Step::HOUR.apply_to(since_change);
    } else {
        Step::QUARTER_HOUR.apply_to(since_change);
    }
}

/// Fills in the lengths for the user's own table, where a price lasts for the smallest gap
/// between rows. Returns that gap in words if no market uses it, so that the user can be told.
pub(super) fn fill_in_for_own_table(rows: &mut [PriceRow]) -> Option<String> {
    let unusual_before_ends = start_rows_with_ends(rows);

    let mut rows = rows_without_length(rows);
    move_month_ends_to_month_starts(&mut rows);

    let step = Step::smallest_in(&rows).unwrap_or(Step::QUARTER_HOUR);
    step.apply_to(&mut rows);

    // One table may turn from hours to quarter-hours when the market did.
    let (before_change, _) = split_at_market_change(&mut rows);
    if step == Step::QUARTER_HOUR && are_hourly(before_change) {
        Step::HOUR.apply_to(before_change);
    }

    if matches!(step, Step::Quarters(..=QUARTERS_PER_HOUR)) {
        mark_row_that_opens_next_month(&mut rows);
    }

    step.describe_if_unusual().or(unusual_before_ends)
}

/// Lets each price that has only an end start one gap before it. Returns that gap if it is unusual.
fn start_rows_with_ends(rows: &mut [PriceRow]) -> Option<String> {
    let mut rows: Vec<&mut PriceRow> = rows.iter_mut().filter(|row| row.has_only_end).collect();
    rows.sort_by_key(|row| row.start);
    let gap = smallest_gap(&rows)?;

    // One table may turn from hours to quarter-hours when the market did.
    let (before_change, since_change) = split_at_market_change(&mut rows);
    let was_hourly = gap == 1 && smallest_gap(before_change) == Some(QUARTERS_PER_HOUR);
    let gap_before = if was_hourly { QUARTERS_PER_HOUR } else { gap };

    for (rows, quarters) in [(before_change, gap_before), (since_change, gap)] {
        for row in rows {
            row.start = row.span().end.plus(-quarters);
            row.quarters = Some(quarters);
        }
    }
    Step::Quarters(gap).describe_if_unusual()
}

/// Finds the smallest gap between sorted rows. There is none if they all start together.
fn smallest_gap(rows: &[&mut PriceRow]) -> Option<i32> {
    QuarterHour::smallest_gap(rows.iter().map(|row| row.start))
}

/// The time from one row to the next. Days and months follow the calendar, as their lengths vary.
#[derive(Clone, Copy, PartialEq)]
enum Step {
    Quarters(i32),
    Days(u64),
    Months(i32),
}

impl Step {
    const QUARTER_HOUR: Self = Self::Quarters(1);
    const HOUR: Self = Self::Quarters(QUARTERS_PER_HOUR);

    /// Returns the smallest gap between sorted rows as a step.
    fn smallest_in(rows: &[&mut PriceRow]) -> Option<Self> {
        let quarters = smallest_gap(rows)?;
        let days = divide_to_nearest(quarters, QUARTERS_PER_DAY);

        if rows.iter().all(|row| starts_a_month(row.start)) {
            let months = divide_to_nearest(days * 100, DAYS_PER_100_MONTHS);
            Some(Self::Months(months))
        } else if rows.iter().all(|row| starts_a_day(row.start)) {
            Some(Self::Days(days.unsigned_abs().into()))
        } else {
            Some(Self::Quarters(quarters))
        }
    }

    /// Makes the price of each row last for this step.
    fn apply_to(self, rows: &mut [&mut PriceRow]) {
        for row in rows {
            let end = self.after(row.start);
            row.quarters = Some(end.since(row.start));
        }
    }

    /// Returns the quarter-hour that lies one step after `start`.
    fn after(self, start: QuarterHour) -> QuarterHour {
        match self {
            Self::Quarters(quarters) => start.plus(quarters),
            Self::Days(days) => QuarterHour::containing(midnight(start.day() + Days::new(days))),
            Self::Months(months) => start.month().plus(months).first_quarter_hour(),
        }
    }

    /// Markets have prices for up to an hour, for a day and for a month. Any other step is unusual.
    fn describe_if_unusual(self) -> Option<String> {
        match self {
            Self::Quarters(..=QUARTERS_PER_HOUR) | Self::Days(..=1) | Self::Months(..=1) => None,
            Self::Quarters(quarters) => Some(count(quarters * 15, "minute")),
            Self::Days(days) => Some(count(days, "day")),
            Self::Months(months) => Some(count(months, "month")),
        }
    }
}

/// Returns the rows whose length is still unknown, oldest first.
fn rows_without_length(rows: &mut [PriceRow]) -> Vec<&mut PriceRow> {
    let mut found: Vec<&mut PriceRow> = rows
        .iter_mut()
        .filter(|row| row.quarters.is_none())
        .collect();
    found.sort_by_key(|row| row.start);
    found
}

/// Splits sorted rows into those from before the market traded quarter-hours, and those since.
fn split_at_market_change<'a, 'row>(
    rows: &'a mut [&'row mut PriceRow],
) -> (&'a mut [&'row mut PriceRow], &'a mut [&'row mut PriceRow]) {
    let first_since = rows.partition_point(|row| row.start < QUARTER_HOURS_SINCE);
    rows.split_at_mut(first_since)
}

/// A last row that opens a new month belongs to the next file.
fn mark_row_that_opens_next_month(rows: &mut [&mut PriceRow]) {
    if let [.., previous, last] = rows {
        let opens_month = last.start == last.start.month().first_quarter_hour();
        last.opens_next_month = opens_month && previous.start < last.start;
    }
}

/// A table of monthly prices may date each row on the last day of its month.
fn move_month_ends_to_month_starts(rows: &mut [&mut PriceRow]) {
    let is_month_end = |start: QuarterHour| start.start() == midnight(start.month().last_day());

    if rows.len() > 1 && rows.iter().all(|row| is_month_end(row.start)) {
        for row in rows {
            row.start = row.start.month().first_quarter_hour();
        }
    }
}

/// Whether the rows start on the hour, and the closest two are an hour apart.
fn are_hourly(rows: &[&mut PriceRow]) -> bool {
    Step::smallest_in(rows) == Some(Step::HOUR) && all_start_on_the_hour(rows)
}

fn all_start_on_the_hour(rows: &[&mut PriceRow]) -> bool {
    rows.iter().all(|row| row.start.0 % QUARTERS_PER_HOUR == 0)
}

fn starts_a_day(quarter: QuarterHour) -> bool {
    quarter.start() == midnight(quarter.day())
}

fn starts_a_month(quarter: QuarterHour) -> bool {
    quarter.start() == midnight(quarter.month().first_day())
}

/// Divides two positive numbers, and rounds a half up.
fn divide_to_nearest(dividend: i32, divisor: i32) -> i32 {
    (dividend + divisor / 2) / divisor
}

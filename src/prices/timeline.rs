//! Places the rows of a download in time.
//!
//! Most downloads give Brussels clock times. In the hour that October repeats, only the order of
//! the rows says which instant is meant.

use chrono::{DateTime, Utc};

use super::lengths;
use super::raw_row::{RawRow, TimedPrice};
use super::sheet::{PriceRow, row_number};
use crate::notice::Spot;
use crate::support::error::Result;
use crate::table::read::Length;
use crate::table::read::Origin;
use crate::table::read::RepeatedHourQueue;
use crate::table::read::Unit;
use crate::table::read::{LeftOut, ReadLog, ValueRead};

/// Gives each row its start and its length, and logs what became of it.
pub(super) fn place_rows(
    mut raw_rows: Vec<RawRow>,
    origin: &Origin,
    log: &mut ReadLog,
) -> Result<Vec<PriceRow>> {
    if runs_newest_first(&raw_rows) {
        raw_rows.reverse();
    }

    let mut rows = resolve_times(raw_rows, origin, log)?;
    lengths::fill_in_for_download(&mut rows);

    log_prices(&rows, log);
    Ok(rows)
}

/// Whether more than half of the rows are earlier than the row before them.
fn runs_newest_first(rows: &[RawRow]) -> bool {
    let clocks = rows
        .iter()
        .filter_map(|row| row.content.as_ref().ok())
        .map(|content| content.period.time.clock);
    let next_clocks = clocks.clone().skip(1);

    let steps_back = clocks
        .zip(next_clocks)
        .filter(|(clock, next)| next < clock)
        .count();
    steps_back * 2 > rows.len()
}

/// Turns the times as written into quarter-hours. The rows must run oldest first.
fn resolve_times(
    raw_rows: Vec<RawRow>,
    origin: &Origin,
    log: &mut ReadLog,
) -> Result<Vec<PriceRow>> {
    let mut rows = Vec::new();
    let mut keep = |instant: DateTime<Utc>, row: PendingRow| {
        rows.push(row.starting_at(instant, origin)?);
        Ok(())
    };

    let mut sequence = RepeatedHourQueue::default();
    for raw_row in raw_rows {
        let spot = raw_row.spot;
        let place = || origin.place(Some(spot));

        let content = match raw_row.content {
            Ok(content) => content,
            Err(error) => {
                log.refuse(row_number(spot), error.at(place()))?;
                continue;
            }
        };
        if content.price.is_none() {
            log.leave_out(row_number(spot), LeftOut::NoValue);
        }

        let pending = is_worth_keeping(&content).then_some(PendingRow {
            spot,
            content,
            is_provisional: raw_row.is_provisional,
        });
        let time = content.period.time;
        sequence.push(time, pending, || place().to_string(), &mut keep)?;
    }
    sequence.finish(&mut keep)?;

    Ok(rows)
}

/// A row without a price is kept only if it helps to show how long the other prices last.
fn is_worth_keeping(content: &TimedPrice) -> bool {
    if content.price.is_some() {
        return true;
    }

    let period = content.period;
    period.time.instant().single().is_some() && period.length == Length::NotGiven
}

/// A row that waits until its instant is known.
struct PendingRow {
    spot: Spot,
    content: TimedPrice,
    is_provisional: bool,
}

impl PendingRow {
    fn starting_at(self, instant: DateTime<Utc>, origin: &Origin) -> Result<PriceRow> {
        let period = self
            .content
            .period
            .resolve(instant)
            .map_err(|error| error.at(origin.place(Some(self.spot))))?;

        Ok(PriceRow {
            spot: self.spot,
            start: period.start,
            quarters: period.quarters,
            has_only_end: false,
            price: self.content.price,
            is_provisional: self.is_provisional,
            is_unit_assumed: false,
            opens_next_month: false,
        })
    }
}

/// Logs the price of each row, for `inspect` to show.
fn log_prices(rows: &[PriceRow], log: &mut ReadLog) {
    for row in rows {
        let Some(value) = row.price else {
            continue;
        };
        log.value(row_number(row.spot), || ValueRead {
            span: row.span(),
            key: String::new(),
            value,
            unit: Unit::EurPerMwh,
        });
    }
}

//! What peaks and balances have in common: a row for each connection and month, with a status.

use chrono::Duration;

use super::connection::Connection;
use crate::market::{Month, Months, QuarterHour};
use crate::meter::store::spans::Span;
use crate::table::Cell;

/// Whether a month's figure can still change.
#[derive(Clone, Copy)]
pub(super) enum Status {
    /// Every reading is there, and is measured.
    Final,
    Provisional,
}

impl From<Status> for Cell {
    fn from(status: Status) -> Self {
        match status {
            Status::Final => "final".into(),
            Status::Provisional => "provisional".into(),
        }
    }
}

/// Returns the months from a connection's first reading to its last, within a period.
pub(super) fn months_with_readings(connection: Connection<'_>, period: &Span) -> Vec<Month> {
    let spans = connection
        .channels
        .iter()
        .filter_map(|prepared| prepared.span.as_ref());
    let first_start = spans.clone().map(|span| span.start).min();
    let last_end = spans.map(|span| span.end).max();
    let (Some(first_start), Some(last_end)) = (first_start, last_end) else {
        return Vec::new();
    };

    let start = first_start.max(period.start);
    let end = last_end.min(period.end);
    if end <= start {
        return Vec::new();
    }

    let first_month = QuarterHour::containing(start).month();
    let last_month = QuarterHour::containing(end - Duration::seconds(1)).month();
    Months::between(first_month, last_month).iter().collect()
}

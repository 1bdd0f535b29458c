//! The months that peaks and balances have a row for.

use chrono::{DateTime, Duration, Utc};

use crate::market::{Month, Months, QuarterHour};
use crate::meter::store::query::Stored;
use crate::meter::store::spans::Span;

/// The months in which these channels have readings, within a span.
pub(super) fn months(channels: &[Stored], within: &Span) -> Vec<Month> {
    let spans = || channels.iter().filter_map(|stored| stored.span.as_ref());
    let month = |instant: DateTime<Utc>| QuarterHour::containing(instant).month();
    let (Some(start), Some(end)) = (
        spans().map(|span| span.start).min(),
        spans().map(|span| span.end).max(),
    ) else {
        return Vec::new();
    };
    let Span { start, end } = start.max(within.start)..end.min(within.end);
    if end <= start {
        return Vec::new();
    }
    Months::between(month(start), month(end - Duration::seconds(1)))
        .iter()
        .collect()
}

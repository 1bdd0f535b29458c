//! Kenter gives measurements for one day or one month at a time. This plans those calls.

use std::collections::BTreeSet;

use chrono::{Days, Duration, NaiveDate};

use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::store::spans::{Span, Spans};

/// Up to this many days of a month are fetched one by one. For more, the month is fetched.
const FEW_DAYS: usize = 3;

/// What one call asks for.
#[derive(Clone, Copy)]
pub(super) enum Call {
    Day(NaiveDate),
    Month(Month),
}

impl Call {
    pub(super) fn span(self) -> Span {
        match self {
            Self::Day(day) => day_span(day),
            Self::Month(month) => month.instants(),
        }
    }

    /// Returns the end of the call's URL.
    pub(super) fn path(self) -> String {
        match self {
            Self::Day(day) => day.format("days/%Y/%m/%d").to_string(),
            Self::Month(month) => month.first_day().format("months/%Y/%m").to_string(),
        }
    }
}

/// Returns the calls that cover the due time, oldest first.
pub(super) fn plan_calls(due: &Spans, first_served: NaiveDate) -> Vec<Call> {
    let due_days = local_days(due);

    let mut calls = Vec::new();
    for days in due_days.chunk_by(|one, other| Month::of(*one) == Month::of(*other)) {
        let month = Month::of(days[0]);
        let is_served_whole = month.first_day() >= first_served;

        // Only the month's own reply is sure to hold its monthly totals.
        let needs_totals = days.contains(&month.last_day());

        if is_served_whole && (needs_totals || days.len() > FEW_DAYS) {
            calls.push(Call::Month(month));
        } else {
            calls.extend(days.iter().copied().map(Call::Day));
        }
    }
    calls
}

/// Returns, in order, each local day of which some part is in the given time.
pub(super) fn local_days(time: &Spans) -> Vec<NaiveDate> {
    let mut days = BTreeSet::new();
    for span in time.iter() {
        let first = day_of(span.start);
        let last = day_of(span.end - Duration::seconds(1));
        days.extend(first.iter_days().take_while(|day| *day <= last));
    }
    days.into_iter().collect()
}

pub(super) fn day_span(day: NaiveDate) -> Span {
    midnight(day)..midnight(day + Days::new(1))
}

//! Keeps track of which time is final and which must be asked for again, alike for every vendor.
//!
//! Time counts as final once a reply has held readings for it. The vendor's list of changes or a
//! reload brings it back, and so does `temporary.rs` while any of those readings is not final. All
//! other time is due, whether it failed or came back empty.

use chrono::{DateTime, Duration, Utc};

use super::temporary::Retries;
use crate::market::calendar::day_of;
use crate::meter::store::records::{PeriodsRecord, SpansRecord};
use crate::meter::store::spans::Spans;

/// Time that keeps coming back empty is not asked for during this long.
const PAUSE: Duration = Duration::days(7);

/// What the vendor's replies have held so far. No time is in more than one of the four sets.
#[derive(Debug, Default)]
pub(super) struct Periods {
    final_time: Spans,
    empty_once: Spans,
    empty_twice: Spans,
    /// This time came back empty three times in a row, so it is asked for only weekly.
    paused: Spans,
    paused_since: Option<DateTime<Utc>>,
    retries: Retries,
}

impl Periods {
    /// Returns whether any reply has been noted, even an empty one.
    pub(super) fn has_replies(&self) -> bool {
        self.has_final_time()
            || !self.empty_once.is_empty()
            || !self.empty_twice.is_empty()
            || !self.paused.is_empty()
    }

    pub(super) fn has_final_time(&self) -> bool {
        !self.final_time.is_empty()
    }

    /// Returns the part of the wanted time to ask for now. This ends a pause that is over.
    ///
    /// `temporary` is the time in which the store has readings that are not final.
    pub(super) fn due(&mut self, wanted: &Spans, temporary: &Spans, now: DateTime<Utc>) -> Spans {
        // Once it is due, such time stays so until a reply has held readings for it.
        let answered = temporary
            .intersection(wanted)
            .intersection(&self.final_time);
        let to_retry = self.retries.take_due(&answered, day_of(now));
        self.final_time = self.final_time.without(&to_retry);

        let pause_is_over = self.paused_since.is_some_and(|since| now - since >= PAUSE);
        if pause_is_over {
            // One more empty reply pauses this time again.
            self.empty_twice = self.empty_twice.union(&self.paused);
            self.paused = Spans::default();
            self.paused_since = None;
        }

        wanted.without(&self.final_time).without(&self.paused)
    }

    /// Notes a reply to a request for the time `asked`, with readings for the time `covered`.
    pub(super) fn note_reply(&mut self, asked: &Spans, covered: &Spans, now: DateTime<Utc>) {
        self.forget(covered);
        self.final_time = self.final_time.union(covered);

        let empty = asked.without(&self.final_time).without(&self.paused);
        let second_time = empty.intersection(&self.empty_once);
        let third_time = empty.intersection(&self.empty_twice);

        let repeated = second_time.union(&third_time);
        self.empty_once = self.empty_once.union(&empty).without(&repeated);
        self.empty_twice = self.empty_twice.union(&second_time).without(&third_time);
        self.paused = self.paused.union(&third_time);
        if !third_time.is_empty() && self.paused_since.is_none() {
            self.paused_since = Some(now);
        }
    }

    /// Makes time due again, because it has changed or is to be reloaded.
    pub(super) fn forget(&mut self, time: &Spans) {
        self.final_time = self.final_time.without(time);
        self.empty_once = self.empty_once.without(time);
        self.empty_twice = self.empty_twice.without(time);
        self.paused = self.paused.without(time);
    }

    /// Makes all final time due again. This is for when nothing tells what has changed.
    pub(super) fn forget_final_time(&mut self) {
        self.final_time = Spans::default();
    }

    pub(super) fn to_record(&self) -> PeriodsRecord {
        PeriodsRecord {
            settled: SpansRecord::from(&self.final_time),
            empty_once: SpansRecord::from(&self.empty_once),
            empty_twice: SpansRecord::from(&self.empty_twice),
            resting: SpansRecord::from(&self.paused),
            resting_since: self.paused_since,
            retries: self.retries.to_records(),
        }
    }
}

impl From<PeriodsRecord> for Periods {
    fn from(record: PeriodsRecord) -> Self {
        Self {
            final_time: record.settled.into(),
            empty_once: record.empty_once.into(),
            empty_twice: record.empty_twice.into(),
            paused: record.resting.into(),
            paused_since: record.resting_since,
            retries: record.retries.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(number: i64) -> DateTime<Utc> {
        DateTime::UNIX_EPOCH + Duration::days(number)
    }

    fn days(first: i64, end: i64) -> Spans {
        Spans::from(day(first)..day(end))
    }

    #[test]
    fn what_stays_empty_is_asked_for_three_times_and_then_weekly() {
        let wanted = days(0, 30);
        let with_readings = days(0, 20);
        let mut periods = Periods::default();

        let mut asked_on = Vec::new();
        for today in 100..120 {
            let due = periods.due(&wanted, &Spans::default(), day(today));
            if due.is_empty() {
                continue;
            }

            let first_due = if today == 100 { 0 } else { 20 };
            assert_eq!(due, days(first_due, 30));

            periods.note_reply(&due, &with_readings.intersection(&due), day(today));
            asked_on.push(today);
        }
        assert_eq!(asked_on, [100, 101, 102, 109, 116]);

        periods.forget(&days(15, 25));
        assert_eq!(
            periods.due(&wanted, &Spans::default(), day(120)),
            days(15, 25)
        );
    }
}

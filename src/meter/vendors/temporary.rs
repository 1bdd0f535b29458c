//! Decides when to ask again for readings that are not final, alike for every vendor.
//!
//! Nothing promises that a vendor lists the change of such a reading. The store says which readings
//! are temporary, so this only keeps count of how often each was asked for.

use std::collections::BTreeMap;

use chrono::{Days, Duration, NaiveDate};

use crate::market::Month;
use crate::market::calendar::{day_of, midnight};
use crate::meter::reading::Reading;
use crate::meter::store::database::Store;
use crate::meter::store::read::StoredChannel;
use crate::meter::store::records::{RetryRecord, SpansRecord};
use crate::meter::store::spans::{Span, Spans};
use crate::support::error::Result;

/// The days to wait after asking again once, twice, and so on. The last wait repeats.
const DAYS_TO_WAIT: [u64; 7] = [0, 0, 2, 4, 8, 16, 32];

/// The time that was asked for again, by how often and when last. No time is in there twice.
#[derive(Debug, Default)]
pub(super) struct Retries {
    time_by_round: BTreeMap<Round, Spans>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Round {
    /// This counts from one, and stops where the wait no longer grows.
    number: usize,
    day: NaiveDate,
}

impl Round {
    fn is_wait_over(self, today: NaiveDate) -> bool {
        let index = self.number.clamp(1, DAYS_TO_WAIT.len()) - 1;
        let days_since = (today - self.day).num_days();

        // A day in the future comes from a clock that was wrong, and holds up nothing.
        u64::try_from(days_since).map_or(true, |days| days >= DAYS_TO_WAIT[index])
    }

    fn next(self, today: NaiveDate) -> Self {
        Self {
            number: self.number.saturating_add(1).min(DAYS_TO_WAIT.len()),
            day: today,
        }
    }
}

impl Retries {
    /// Returns the part of the temporary time to ask for today, and counts that as asked.
    pub(super) fn take_due(&mut self, temporary: &Spans, today: NaiveDate) -> Spans {
        let mut never_asked = temporary.clone();
        let mut due = Spans::default();

        for (round, time) in std::mem::take(&mut self.time_by_round) {
            let still_temporary = time.intersection(temporary);
            never_asked = never_asked.without(&time);

            if round.is_wait_over(today) {
                due = due.union(&still_temporary);
                self.add(round.next(today), &still_temporary);
            } else {
                self.add(round, &still_temporary);
            }
        }

        let first_round = Round {
            number: 1,
            day: today,
        };
        self.add(first_round, &never_asked);
        due.union(&never_asked)
    }

    fn add(&mut self, round: Round, time: &Spans) {
        if !time.is_empty() {
            let of_round = self.time_by_round.entry(round).or_default();
            *of_round = of_round.union(time);
        }
    }

    pub(super) fn to_records(&self) -> Vec<RetryRecord> {
        let records = self.time_by_round.iter().map(|(round, time)| RetryRecord {
            time: SpansRecord::from(time),
            times_asked: round.number,
            last_asked: round.day,
        });
        records.collect()
    }
}

impl From<Vec<RetryRecord>> for Retries {
    fn from(records: Vec<RetryRecord>) -> Self {
        let mut retries = Self::default();
        for record in records {
            let round = Round {
                number: record.times_asked,
                day: record.last_asked,
            };
            retries.add(round, &record.time.into());
        }
        retries
    }
}

/// Returns the days in which these channels have readings that are not final.
pub(super) fn temporary_time(store: &Store, channels: &[StoredChannel]) -> Result<Spans> {
    let mut days = Vec::new();
    for stored in channels {
        store.for_each_unmeasured_reading(stored.id, |reading| {
            if !reading.is_final(stored.channel.source) {
                days.push(days_to_ask_for(&reading));
            }
        })?;
    }
    Ok(days.into_iter().collect())
}

/// A meter position has no length, and comes with the month before it.
fn days_to_ask_for(reading: &Reading) -> Span {
    let last_day = day_of(reading.end - Duration::seconds(1));
    if reading.start == reading.end {
        return Month::of(last_day).instants();
    }
    midnight(day_of(reading.start))..midnight(last_day + Days::new(1))
}

#[cfg(test)]
mod tests {
    use chrono::DateTime;

    use super::*;

    fn days(first: i64, end: i64) -> Spans {
        let day = |number| DateTime::UNIX_EPOCH + Duration::days(number);
        Spans::from(day(first)..day(end))
    }

    fn night(number: u64) -> NaiveDate {
        NaiveDate::from_ymd_opt(2026, 1, 1).unwrap() + Days::new(number)
    }

    #[test]
    fn what_stays_temporary_is_asked_for_less_and_less_often() {
        let mut retries = Retries::default();

        let mut asked_on = Vec::new();
        for number in 1..=130 {
            if !retries.take_due(&days(0, 5), night(number)).is_empty() {
                asked_on.push(number);
            }
            retries = Retries::from(retries.to_records());
        }

        assert_eq!(asked_on, [1, 2, 3, 5, 9, 17, 33, 65, 97, 129]);
    }

    #[test]
    fn new_time_does_not_wait_for_old_and_final_time_is_forgotten() {
        let mut retries = Retries::default();
        for number in 1..=3 {
            retries.take_due(&days(0, 5), night(number));
        }

        assert_eq!(retries.take_due(&days(3, 8), night(4)), days(5, 8));
        assert_eq!(retries.take_due(&Spans::default(), night(5)), days(0, 0));
        assert!(retries.to_records().is_empty());
    }
}

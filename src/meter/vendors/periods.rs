//! Which periods are final, and which are due again. It is the same for every vendor.
//!
//! Time is final once a reply has held final readings for it; from then on only the vendor's list of changes, or a
//! reload, brings it back. All other time is due, whether it failed, came back empty or is still provisional.

use chrono::{DateTime, Duration, Utc};

use crate::meter::store::records::{PeriodsRecord, SpansRecord};
use crate::meter::store::spans::Spans;

const REST: Duration = Duration::days(7);

#[derive(Debug, Default)]
pub(crate) struct Periods {
    settled: Spans,
    empty_once: Spans,
    empty_twice: Spans,
    /// Empty three times in a row, and so asked for only weekly.
    resting: Spans,
    resting_since: Option<DateTime<Utc>>,
}

impl From<PeriodsRecord> for Periods {
    fn from(record: PeriodsRecord) -> Self {
        Self {
            settled: record.settled.into(),
            empty_once: record.empty_once.into(),
            empty_twice: record.empty_twice.into(),
            resting: record.resting.into(),
            resting_since: record.resting_since,
        }
    }
}

impl Periods {
    pub(crate) fn to_record(&self) -> PeriodsRecord {
        PeriodsRecord {
            settled: SpansRecord::from(&self.settled),
            empty_once: SpansRecord::from(&self.empty_once),
            empty_twice: SpansRecord::from(&self.empty_twice),
            resting: SpansRecord::from(&self.resting),
            resting_since: self.resting_since,
        }
    }

    /// Whether no reply has been noted.
    pub(crate) fn is_blank(&self) -> bool {
        [
            &self.settled,
            &self.empty_once,
            &self.empty_twice,
            &self.resting,
        ]
        .iter()
        .all(|spans| spans.is_empty())
    }

    pub(crate) fn is_settled_nowhere(&self) -> bool {
        self.settled.is_empty()
    }

    /// What to ask for now.
    pub(crate) fn due(&mut self, wanted: &Spans, now: DateTime<Utc>) -> Spans {
        if self
            .resting_since
            .take_if(|since| now - *since >= REST)
            .is_some()
        {
            self.empty_twice = self.empty_twice.with(&std::mem::take(&mut self.resting));
        }
        wanted.without(&self.settled).without(&self.resting)
    }

    /// Notes a reply to `asked` that has readings for the time `covered`.
    pub(crate) fn answered(&mut self, asked: &Spans, covered: &Spans, now: DateTime<Utc>) {
        self.forget(covered);
        self.settled = self.settled.with(covered);
        let empty = asked.without(&self.settled).without(&self.resting);
        let (second, third) = (
            empty.intersection(&self.empty_once),
            empty.intersection(&self.empty_twice),
        );
        self.empty_once = self
            .empty_once
            .with(&empty)
            .without(&second)
            .without(&third);
        self.empty_twice = self.empty_twice.with(&second).without(&third);
        self.resting = self.resting.with(&third);
        if !third.is_empty() {
            self.resting_since.get_or_insert(now);
        }
    }

    /// Makes this time due: it has changed, is provisional, or is to be loaded again.
    pub(crate) fn forget(&mut self, time: &Spans) {
        for spans in [
            &mut self.settled,
            &mut self.empty_once,
            &mut self.empty_twice,
            &mut self.resting,
        ] {
            *spans = spans.without(time);
        }
    }

    /// Makes all that was final due, where nothing tells what has changed.
    pub(crate) fn unsettle(&mut self) {
        self.settled = Spans::default();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn day(number: i64) -> DateTime<Utc> {
        DateTime::UNIX_EPOCH + Duration::days(number)
    }

    #[test]
    fn what_stays_empty_is_asked_for_three_times_and_then_weekly() {
        let (mut periods, mut asked_on) = (Periods::default(), Vec::new());
        let (wanted, filled) = (Spans::from(day(0)..day(30)), Spans::from(day(0)..day(20)));
        for today in 100..120 {
            let due = periods.due(&wanted, day(today));
            if !due.is_empty() {
                assert_eq!(
                    due,
                    if today == 100 {
                        wanted.clone()
                    } else {
                        (day(20)..day(30)).into()
                    }
                );
                periods.answered(&due, &filled.intersection(&due), day(today));
                asked_on.push(today);
            }
        }
        assert_eq!(asked_on, [100, 101, 102, 109, 116]);
        periods.forget(&(day(15)..day(25)).into());
        assert_eq!(periods.due(&wanted, day(120)), (day(15)..day(25)).into());
    }
}

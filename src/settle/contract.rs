//! One contract: which volume it prices, and when.

use chrono::{Datelike, NaiveDate, Timelike};
use rust_decimal::Decimal;

use crate::market::{KeyColumn, Month, QuarterHour, Regime, SeriesKey};
use crate::notice::Place;
use crate::support::text::named_enum;

named_enum! {
    /// Who pays.
    #[non_exhaustive]
    pub enum Payer as "a payer" {
        /// The FSP pays the supplier.
        Fsp = "fsp",
        /// The supplier pays the FSP.
        Supplier = "supplier",
    }
}

/// The first or the last day of a contract.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Bound {
    Month(Month),
    Day(NaiveDate),
}

impl Bound {
    pub(super) fn days(self) -> [NaiveDate; 2] {
        match self {
            Self::Month(month) => [month.first_day(), month.last_day()],
            Self::Day(day) => [day, day],
        }
    }
}

/// When a contract holds, in Brussels time.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Times {
    pub(super) from: Option<Bound>,
    pub(super) until: Option<Bound>,
    /// From Monday on.
    pub(super) days: Option<[bool; 7]>,
    /// For each quarter-hour on the clock.
    pub(super) hours: Option<[bool; 96]>,
}

impl Times {
    pub(super) fn touches(&self, month: Month) -> bool {
        self.from
            .is_none_or(|from| from.days()[0] <= month.last_day())
            && self
                .until
                .is_none_or(|until| month.first_day() <= until.days()[1])
    }

    /// Whether it holds in all of any month that it touches.
    #[inline]
    pub(super) fn is_by_month(&self) -> bool {
        self.days.is_none()
            && self.hours.is_none()
            && !matches!(self.from, Some(Bound::Day(_)))
            && !matches!(self.until, Some(Bound::Day(_)))
    }

    /// For a quarter-hour of a month that it touches.
    #[inline]
    pub(super) fn holds_at(&self, quarter: QuarterHour) -> bool {
        if self.is_by_month() {
            return true;
        }
        let time = quarter.start_local();
        !matches!(self.from, Some(Bound::Day(first)) if time.date_naive() < first)
            && !matches!(self.until, Some(Bound::Day(last)) if time.date_naive() > last)
            && self
                .days
                .is_none_or(|days| days[time.weekday().num_days_from_monday() as usize])
            && self
                .hours
                .is_none_or(|hours| hours[(time.hour() * 4 + time.minute() / 15) as usize])
    }
}

#[derive(Debug)]
pub(crate) struct Contract {
    pub(crate) name: String,
    pub(super) place: Place,
    /// For each column, the values of which a series must have one.
    pub(super) matchers: Vec<(KeyColumn, Vec<SeriesKey>)>,
    pub(super) times: Times,
    pub(super) fixed: Decimal,
    /// Each factor, and the number of its index.
    pub(crate) factors: Vec<(Decimal, usize)>,
    pub(super) floor: Option<Decimal>,
    pub(super) cap: Option<Decimal>,
    /// −1 where the supplier pays for upward delivery.
    pub(crate) sign: i128,
}

impl Contract {
    pub(super) fn matches(&self, month: Month, key: &SeriesKey) -> bool {
        let has = |column: KeyColumn, wanted: &SeriesKey| match (&wanted.regime, &key.regime) {
            (Some(wanted), Some(regime)) => wanted.is(regime),
            _ => key.only(&[column]) == *wanted,
        };
        // A regime that we do not know is priced only by a contract that names it.
        let names_regime = self
            .matchers
            .iter()
            .any(|(column, _)| *column == KeyColumn::Regime);
        (names_regime || !matches!(key.regime, Some(Regime::Other(_))))
            && self
                .matchers
                .iter()
                .all(|(column, values)| values.iter().any(|wanted| has(*column, wanted)))
            && self.times.touches(month)
    }

    /// Whether both state a period, and not as a special case beside a general one of the same period.
    pub(super) fn may_clash_with(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.times, &other.times);
        [ours, theirs]
            .iter()
            .all(|times| times.from.or(times.until).is_some())
            && (ours.days, ours.hours) == (theirs.days, theirs.hours)
            && ((ours.from, ours.until) != (theirs.from, theirs.until)
                || self.matchers == other.matchers)
    }
}

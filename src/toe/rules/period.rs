//! Checks that the period of a series is the calendar month of its file.

use chrono::{DateTime, Duration, FixedOffset};

use super::fields::{FieldValue, Located};
use super::findings::{Findings, wording};
use crate::market::series::LONGEST_PERIOD;
use crate::market::{Month, QuarterHour};
use crate::notice::rule::Rule;
use crate::toe::vocabulary::Field;

/// The bounds of one series, which may arrive in either order.
#[derive(Default)]
pub(crate) struct Period {
    start: Option<Located<QuarterHour>>,
    end: Option<Located<DateTime<FixedOffset>>>,
}

impl Period {
    /// Reads a `PeriodStart` or a `PeriodEnd`.
    pub(crate) fn set_bound(&mut self, value: &FieldValue<'_>, findings: &mut Findings) {
        let Some(time) = value.time(findings) else {
            return;
        };

        if value.field == Field::PeriodEnd {
            self.end = Some(value.locate(time));
        } else if let Some(start) = QuarterHour::starting_at(time.to_utc()) {
            self.start = Some(value.locate(start));
        } else {
            value.report(
                Rule::WrongPeriod,
                "is not the start of a month",
                "midnight in Brussels",
                findings,
            );
            value.report(
                Rule::InvalidTimestamp,
                "is not on a quarter-hour",
                "minute 00, 15, 30 or 45",
                findings,
            );
        }
    }

    pub(crate) fn start(&self) -> Option<QuarterHour> {
        self.start.as_ref().map(|start| start.value)
    }

    /// Checks the period once both bounds are there, and returns its number of quarter-hours.
    ///
    /// The first period of a file sets `file_month`, to the month that its middle lies in.
    pub(crate) fn check(
        &self,
        file_month: &mut Option<Located<Month>>,
        findings: &mut Findings,
    ) -> Option<u16> {
        let bounds = Bounds {
            start: self.start.as_ref()?,
            end: self.end.as_ref()?,
        };
        let usable_length = bounds.usable_length();

        let half = i32::from(usable_length.unwrap_or(0)) / 2;
        let month = file_month.get_or_insert(Located {
            value: bounds.start.value.plus(half).month(),
            span: bounds.start.span.clone(),
        });

        bounds.check_against(month.value, findings);
        bounds.check_length(findings);
        usable_length
    }
}

/// A period of which both bounds are known.
struct Bounds<'a> {
    start: &'a Located<QuarterHour>,
    end: &'a Located<DateTime<FixedOffset>>,
}

impl Bounds<'_> {
    /// Returns the number of quarter-hours, counting one that the end cuts through.
    fn length(&self) -> i32 {
        let last_instant = self.end.value.to_utc() - Duration::nanoseconds(1);
        let last = QuarterHour::containing(last_instant);
        last.0 + 1 - self.start.value.0
    }

    /// Returns the number of quarter-hours, unless the period is empty or too long.
    fn usable_length(&self) -> Option<u16> {
        let length = u16::try_from(self.length()).ok()?;
        (1..=LONGEST_PERIOD).contains(&length).then_some(length)
    }

    fn check_against(&self, month: Month, findings: &mut Findings) {
        let expected = month.span();
        let wrong_bound = if self.start.value != expected.start {
            &self.start.span
        } else if self.end.value != expected.end.start() {
            &self.end.span
        } else {
            return;
        };

        findings.add(Rule::WrongPeriod, wrong_bound, || {
            wording(
                "the period is not the file's calendar month",
                self.describe(),
                format!("{} to {}", expected.start, expected.end),
            )
        });
    }

    /// Reports a period in which no position can be placed.
    ///
    /// These findings have other rules than `wrong-period`, so that allowing it leaves them errors.
    fn check_length(&self, findings: &mut Findings) {
        let length = self.length();
        if length > LONGEST_PERIOD.into() {
            findings.add(Rule::LimitExceeded, &self.end.span, || {
                let title = "the period is too long";
                wording(title, self.describe(), "at most 366 days")
            });
        } else if length <= 0 {
            findings.add(Rule::InvalidTimestamp, &self.end.span, || {
                wording("the period is empty", self.describe(), "a later end")
            });
        }
    }

    fn describe(&self) -> String {
        format!("{} to {}", self.start.value, self.end.value.to_rfc3339())
    }
}

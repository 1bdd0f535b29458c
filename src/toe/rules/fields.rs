//! The rules on single values: identifiers, directions, regimes, units and times.

use chrono::{DateTime, FixedOffset};

use super::finding::{Findings, Span, wording};
use crate::market::calendar::{in_brussels, local_label};
use crate::market::series::LONGEST_PERIOD;
use crate::market::timestamp::{Timestamp, duration_seconds};
use crate::market::{EnterpriseNumber, KeyColumn, Month, QuarterHour, Regime, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::text::quote;
use crate::toe::vocabulary::{Field, RESOLUTION, UNIT};

/// A regime is repeated in every row, so a huge one would multiply.
const LONGEST_REGIME: usize = 200;

/// A field's trimmed text and where it stands.
pub(crate) struct Value<'a> {
    pub(crate) field: Field,
    pub(crate) text: &'a str,
    pub(crate) span: &'a Span,
}

impl Value<'_> {
    pub(crate) fn report(
        &self,
        rule: Rule,
        problem: &str,
        expected: impl ToString,
        findings: &mut Findings,
    ) {
        findings.add(rule, self.span, || {
            wording(
                format!("{} {problem}", self.field),
                quote(self.text),
                expected,
            )
        });
    }

    fn check_digit<T: PartialEq + ToString>(
        &self,
        given: T,
        corrected: T,
        findings: &mut Findings,
    ) {
        if given != corrected {
            self.report(
                Rule::CheckDigit,
                "fails its check digit",
                corrected,
                findings,
            );
        }
    }

    pub(crate) fn enterprise_number(&self, findings: &mut Findings) -> Option<EnterpriseNumber> {
        let Ok(number) = self.text.parse::<EnterpriseNumber>() else {
            self.report(
                Rule::InvalidIdentifier,
                "is no enterprise number",
                "10 digits",
                findings,
            );
            return None;
        };
        self.check_digit(number, number.corrected(), findings);
        Some(number)
    }

    /// Puts the value in its column of `key`. False if it is unreadable.
    pub(crate) fn set_key(
        &self,
        column: KeyColumn,
        key: &mut SeriesKey,
        findings: &mut Findings,
    ) -> bool {
        if column == KeyColumn::Regime && self.text.len() > LONGEST_REGIME {
            self.report(
                Rule::LimitExceeded,
                "is too long",
                "at most 200 bytes",
                findings,
            );
            return false;
        }
        let readable = key.set(column, self.text).is_ok();
        let mut report = |rule, problem, expected| self.report(rule, problem, expected, findings);
        match (column, readable) {
            (KeyColumn::SupplyDirection, false) => report(
                Rule::InvalidDirection,
                "is unknown",
                "Off-take or Injection",
            ),
            (KeyColumn::DeliveryDirection, false) => {
                report(
                    Rule::InvalidDirection,
                    "is unknown",
                    "DeliveryUp or DeliveryDown",
                );
            }
            (KeyColumn::Regime, _) if matches!(key.regime, Some(Regime::Other(_))) => {
                report(
                    Rule::UnknownRegime,
                    "is unknown",
                    "CSM, Opt-Out or Pass-Through",
                );
            }
            (KeyColumn::AccessPoint, false) => {
                report(Rule::InvalidIdentifier, "is no EAN", "18 digits")
            }
            (KeyColumn::AccessPoint, true) => {
                key.access_point
                    .iter()
                    .for_each(|&ean| self.check_digit(ean, ean.corrected(), findings));
            }
            (KeyColumn::Supplier | KeyColumn::Brp | KeyColumn::Fsp, _) => {
                self.enterprise_number(findings);
            }
            _ => {}
        }
        readable
    }

    /// The unit and the resolution each have one right value.
    pub(crate) fn check_constant(&self, findings: &mut Findings) {
        match self.field {
            Field::Unit
                if !self.text.eq_ignore_ascii_case(UNIT)
                    && !self.text.eq_ignore_ascii_case("kW") =>
            {
                self.report(Rule::WrongUnit, "is not kilowatt", UNIT, findings);
            }
            Field::Resolution
                if self.text != RESOLUTION && duration_seconds(self.text) != Some(900) =>
            {
                self.report(
                    Rule::WrongResolution,
                    "is not a quarter-hour",
                    RESOLUTION,
                    findings,
                );
            }
            _ => {}
        }
    }

    pub(crate) fn transaction_id(&self, findings: &mut Findings) -> String {
        if uuid::Uuid::try_parse(self.text).is_err() {
            self.report(
                Rule::TransactionId,
                "is not a GUID",
                "32 hexadecimal digits, grouped 8-4-4-4-12",
                findings,
            );
        }
        self.text.to_owned()
    }

    pub(crate) fn time(&self, findings: &mut Findings) -> Option<DateTime<FixedOffset>> {
        let read = Timestamp::parse_iso(self.text)
            .and_then(|stamp| Some((stamp.offset, stamp.instant().earliest()?)));
        let Some((offset, instant)) = read else {
            let expected = "a time from 2000 to 2099, such as 2025-10-01T00:00:00+02:00";
            self.report(
                Rule::InvalidTimestamp,
                "is no valid time",
                expected,
                findings,
            );
            return None;
        };
        let local = in_brussels(instant);
        if offset != Some(*local.offset()) {
            self.report(
                Rule::WrongOffset,
                "lacks the Brussels offset",
                local_label(instant),
                findings,
            );
        }
        Some(local)
    }
}

/// The bounds of one series, as they arrive.
#[derive(Default)]
pub(crate) struct Period {
    start: Option<(QuarterHour, Span)>,
    end: Option<(DateTime<FixedOffset>, Span)>,
}

impl Period {
    pub(crate) fn set(&mut self, value: &Value<'_>, findings: &mut Findings) {
        let Some(time) = value.time(findings) else {
            return;
        };
        match (value.field, QuarterHour::starting_at(time.to_utc())) {
            (Field::PeriodEnd, _) => self.end = Some((time, value.span.clone())),
            (_, Some(start)) => self.start = Some((start, value.span.clone())),
            (_, None) => {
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
    }

    pub(crate) fn start(&self) -> Option<QuarterHour> {
        self.start.as_ref().map(|(start, _)| *start)
    }

    /// Once both bounds are there: the number of quarter-hours. The first period sets the file's `month`.
    pub(crate) fn check(
        &self,
        month: &mut Option<(Month, Span)>,
        findings: &mut Findings,
    ) -> Option<u16> {
        let ((start, start_at), (end, end_at)) = (self.start.as_ref()?, self.end.as_ref()?);
        let length = QuarterHour::containing(end.to_utc() - chrono::Duration::nanoseconds(1)).0 + 1
            - start.0;
        let usable = u16::try_from(length)
            .ok()
            .filter(|length| (1..=LONGEST_PERIOD).contains(length));
        let middle = start.plus(i32::from(usable.unwrap_or(0)) / 2).month();
        let expected = month.get_or_insert((middle, start_at.clone())).0.span();
        let found = || format!("{start} to {}", end.to_rfc3339());
        if *start != expected.start || *end != expected.end.start() {
            let at = if *start == expected.start {
                end_at
            } else {
                start_at
            };
            findings.add(Rule::WrongPeriod, at, || {
                let expected = format!("{} to {}", expected.start, expected.end);
                wording(
                    "the period is not the file's calendar month",
                    found(),
                    expected,
                )
            });
        }
        // These two stay errors when wrong-period is allowed: no position can be placed.
        if length > LONGEST_PERIOD.into() {
            findings.add(Rule::LimitExceeded, end_at, || {
                wording("the period is too long", found(), "at most 366 days")
            });
        } else if length <= 0 {
            findings.add(Rule::InvalidTimestamp, end_at, || {
                wording("the period is empty", found(), "a later end")
            });
        }
        usable
    }
}

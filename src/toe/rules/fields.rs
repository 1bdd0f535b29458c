//! Checks single values: identifiers, directions, regimes, units and times.

use chrono::{DateTime, FixedOffset};

use super::findings::{Findings, wording};
use crate::market::calendar::{in_brussels, local_label};
use crate::market::timestamp::{Timestamp, duration_seconds};
use crate::market::{EnterpriseNumber, KeyColumn, Regime, SeriesKey};
use crate::notice::rule::Rule;
use crate::support::text::quote;
use crate::toe::vocabulary::{Field, RESOLUTION, UNIT};
use crate::toe::xml::input::Span;

/// A regime is repeated in every row of the output, so a huge one would multiply.
const LONGEST_REGIME: usize = 200;

const SECONDS_PER_QUARTER_HOUR: u32 = 900;

/// Something that was read, with its place in the text in case a finding must point at it later.
pub(crate) struct Located<T> {
    pub(crate) value: T,
    pub(crate) span: Span,
}

/// The trimmed text of a field, and where it stands.
pub(crate) struct FieldValue<'a> {
    pub(crate) field: Field,
    pub(crate) text: &'a str,
    /// The element or the start tag that holds the text.
    pub(crate) span: &'a Span,
}

impl FieldValue<'_> {
    /// Adds a finding on this value. `problem` follows the field's name, as in "Regime is unknown".
    pub(crate) fn report(
        &self,
        rule: Rule,
        problem: &str,
        expected: impl ToString,
        findings: &mut Findings,
    ) {
        findings.add(rule, self.span, || {
            let title = format!("{} {problem}", self.field);
            wording(title, quote(self.text), expected)
        });
    }

    /// Gives the place of this field to a value that was read from it.
    pub(super) fn locate<T>(&self, value: T) -> Located<T> {
        Located {
            value,
            span: self.span.clone(),
        }
    }

    /// Reads an enterprise number. One with a wrong check digit is reported, but still returned.
    pub(super) fn enterprise_number(&self, findings: &mut Findings) -> Option<EnterpriseNumber> {
        let Ok(number) = self.text.parse::<EnterpriseNumber>() else {
            let problem = "is no enterprise number";
            self.report(Rule::InvalidIdentifier, problem, "10 digits", findings);
            return None;
        };

        if number != number.corrected() {
            self.report_check_digit(number.corrected(), findings);
        }
        Some(number)
    }

    fn report_check_digit(&self, corrected: impl ToString, findings: &mut Findings) {
        let problem = "fails its check digit";
        self.report(Rule::CheckDigit, problem, corrected, findings);
    }

    /// Puts the value in its column of `key`, and returns whether it could be read.
    pub(crate) fn set_key(
        &self,
        column: KeyColumn,
        key: &mut SeriesKey,
        findings: &mut Findings,
    ) -> bool {
        if column == KeyColumn::Regime && self.text.len() > LONGEST_REGIME {
            let expected = "at most 200 bytes";
            self.report(Rule::LimitExceeded, "is too long", expected, findings);
            return false;
        }

        let is_readable = key.set(column, self.text).is_ok();
        match column {
            KeyColumn::Supplier | KeyColumn::Brp | KeyColumn::Fsp => {
                self.enterprise_number(findings);
            }
            KeyColumn::AccessPoint if !is_readable => {
                self.report(Rule::InvalidIdentifier, "is no EAN", "18 digits", findings);
            }
            KeyColumn::AccessPoint => {
                if let Some(ean) = key.access_point
                    && ean != ean.corrected()
                {
                    self.report_check_digit(ean.corrected(), findings);
                }
            }
            KeyColumn::Regime if matches!(key.regime, Some(Regime::Other(_))) => {
                let expected = "CSM, Opt-Out or Pass-Through";
                self.report(Rule::UnknownRegime, "is unknown", expected, findings);
            }
            KeyColumn::SupplyDirection if !is_readable => {
                let expected = "Off-take or Injection";
                self.report(Rule::InvalidDirection, "is unknown", expected, findings);
            }
            KeyColumn::DeliveryDirection if !is_readable => {
                let expected = "DeliveryUp or DeliveryDown";
                self.report(Rule::InvalidDirection, "is unknown", expected, findings);
            }
            _ => {}
        }
        is_readable
    }

    /// Checks the unit or the resolution, which each have one right value. Other fields pass.
    pub(crate) fn check_fixed_value(&self, findings: &mut Findings) {
        match self.field {
            Field::Unit if !is_kilowatt(self.text) => {
                self.report(Rule::WrongUnit, "is not kilowatt", UNIT, findings);
            }
            Field::Resolution if !is_quarter_hour(self.text) => {
                let problem = "is not a quarter-hour";
                self.report(Rule::WrongResolution, problem, RESOLUTION, findings);
            }
            _ => {}
        }
    }

    /// Reads a transaction's id. One that is not a GUID is reported, but still returned.
    pub(super) fn transaction_id(&self, findings: &mut Findings) -> String {
        if uuid::Uuid::try_parse(self.text).is_err() {
            let expected = "32 hexadecimal digits, grouped 8-4-4-4-12";
            self.report(Rule::TransactionId, "is not a GUID", expected, findings);
        }
        self.text.to_owned()
    }

    /// Reads a time and returns it in Brussels time. Any other offset, or none, is reported.
    pub(super) fn time(&self, findings: &mut Findings) -> Option<DateTime<FixedOffset>> {
        if let Some(timestamp) = Timestamp::parse_iso(self.text)
            && let Some(instant) = timestamp.instant().earliest()
        {
            let local = in_brussels(instant);
            if timestamp.offset != Some(*local.offset()) {
                let problem = "lacks the Brussels offset";
                self.report(Rule::WrongOffset, problem, local_label(instant), findings);
            }
            return Some(local);
        }

        let problem = "is no valid time";
        let expected = "a time from 2000 to 2099, such as 2025-10-01T00:00:00+02:00";
        self.report(Rule::InvalidTimestamp, problem, expected, findings);
        None
    }
}

fn is_kilowatt(unit: &str) -> bool {
    unit.eq_ignore_ascii_case(UNIT) || unit.eq_ignore_ascii_case("kW")
}

fn is_quarter_hour(duration: &str) -> bool {
    duration == RESOLUTION || duration_seconds(duration) == Some(SECONDS_PER_QUARTER_HOUR)
}

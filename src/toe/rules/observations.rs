//! Gathers the observations of a series, and checks their positions and quantities.

use super::findings::{Findings, Wording, wording};
use super::numbers::{DecimalMarks, leading_position, leading_watts};
use crate::market::Observation;
use crate::market::series::LONGEST_PERIOD;
use crate::notice::rule::Rule;
use crate::support::text::quote;
use crate::toe::xml::input::Span;

/// The observations of the series that is being read.
#[derive(Default)]
pub(crate) struct Observations {
    list: Vec<Observation>,
    /// The number of quarter-hours in the period, once that is known.
    pub(crate) period_length: Option<u16>,
    highest_position: u16,
    /// The offset of the observation with the highest position. A finding points there if the
    /// period follows the observations and turns out to be too short.
    highest_offset: u64,
    /// The offset of the observation that is being read.
    pub(crate) current_offset: u64,
    /// Which positions are taken. It stays empty for as long as the positions ascend.
    taken: Vec<bool>,
}

impl Observations {
    /// Reads the position of the current observation. Returns `None` if it is invalid or taken.
    pub(crate) fn read_position(
        &mut self,
        text: &str,
        span: &Span,
        findings: &mut Findings,
    ) -> Option<u16> {
        let last = self.last_position();
        let Some(position) = parse_position(text, last) else {
            report_outside_period(text, last, span, findings);
            return None;
        };

        if self.ascends_to(position) {
            self.set_highest(position, self.current_offset);
            return Some(position);
        }
        self.take_out_of_order(position, span, findings)
    }

    /// Takes a position in a series whose positions do not all ascend, unless it is taken already.
    fn take_out_of_order(
        &mut self,
        position: u16,
        span: &Span,
        findings: &mut Findings,
    ) -> Option<u16> {
        let is_first_out_of_order = self.taken.is_empty();
        if is_first_out_of_order {
            self.taken = vec![false; usize::from(LONGEST_PERIOD) + 1];
            for observation in &self.list {
                self.taken[usize::from(observation.position)] = true;
            }
        }

        if self.taken[usize::from(position)] {
            findings.add(Rule::DuplicatePosition, span, || {
                wording(
                    "a position occurs twice in one series",
                    format!("{position} again"),
                    "each position once",
                )
            });
            return None;
        }
        self.taken[usize::from(position)] = true;

        if is_first_out_of_order {
            findings.add(Rule::PositionOrder, span, || {
                let expected = format!("more than {}", self.highest_position);
                wording("positions are not ascending", position, expected)
            });
        } else if position > self.highest_position {
            self.set_highest(position, self.current_offset);
        }
        Some(position)
    }

    /// Returns the highest position that the period is known to allow.
    #[inline]
    fn last_position(&self) -> u16 {
        self.period_length.unwrap_or(LONGEST_PERIOD)
    }

    /// Whether all positions so far ascend, and still do with this one.
    #[inline]
    fn ascends_to(&self, position: u16) -> bool {
        position > self.highest_position && self.taken.is_empty()
    }

    #[inline]
    fn set_highest(&mut self, position: u16, offset: u64) {
        self.highest_position = position;
        self.highest_offset = offset;
    }

    /// Adds the observation at `offset` only if it breaks no rule, and returns whether it did.
    ///
    /// The fast path relies on this, so it must decline whatever a rule might report.
    #[inline]
    pub(crate) fn push_if_clean(&mut self, observation: Observation, offset: u64) -> bool {
        let Observation { position, watts } = observation;
        let is_clean = watts > 0 && self.ascends_to(position) && position <= self.last_position();
        if is_clean {
            self.set_highest(position, offset);
            self.push(observation);
        }
        is_clean
    }

    /// Adds an observation whose position came from [`read_position`](Self::read_position).
    #[inline]
    pub(crate) fn push(&mut self, observation: Observation) {
        self.list.push(observation);
    }

    /// Empties the list for another series, and keeps its memory.
    pub(crate) fn restart(&mut self, period_length: u16) {
        self.list.clear();
        self.taken.clear();
        self.period_length = Some(period_length);
        self.highest_position = 0;
    }

    /// Returns the observations in the order in which they were added.
    pub(crate) fn as_slice(&self) -> &[Observation] {
        &self.list
    }

    /// Checks that the period holds all observations, and returns them in ascending order.
    pub(crate) fn finish(mut self, findings: &mut Findings) -> Vec<Observation> {
        if let Some(length) = self.period_length
            && self.highest_position > length
        {
            let span = self.highest_offset..self.highest_offset + 1;
            report_outside_period(&self.highest_position.to_string(), length, &span, findings);
        }

        let is_out_of_order = !self.taken.is_empty();
        if is_out_of_order {
            self.list
                .sort_unstable_by_key(|observation| observation.position);
        }
        self.list
    }
}

/// Parses a whole number from 1 to `last`.
#[inline]
fn parse_position(text: &str, last: u16) -> Option<u16> {
    let digits = text.strip_prefix('+').unwrap_or(text);
    let (position, rest) = leading_position(digits.as_bytes())?;
    let is_valid = rest.is_empty() && (1..=last).contains(&position);
    is_valid.then_some(position)
}

fn report_outside_period(text: &str, last: u16, span: &Span, findings: &mut Findings) {
    findings.add(Rule::InvalidPosition, span, || {
        let expected = format!("a whole number from 1 to {last}");
        wording("the position is not in the period", quote(text), expected)
    });
}

/// Reads a quantity in kW, and returns it in watts.
pub(crate) fn read_quantity(text: &str, span: &Span, findings: &mut Findings) -> Option<u64> {
    let watts = match parse_quantity(text) {
        Ok(watts) => watts,
        Err(error) => {
            findings.add(Rule::InvalidQuantity, span, || error.wording(text));
            return None;
        }
    };

    // Only the first decimal comma in a file is reported.
    if text.contains(',') && !findings.has(Rule::DecimalComma) {
        findings.add(Rule::DecimalComma, span, || {
            let expected = quote(&text.replace(',', "."));
            wording("quantities have a decimal comma", quote(text), expected)
        });
    }
    if watts == 0 {
        findings.add(Rule::ZeroQuantity, span, || {
            wording("the quantity is zero", quote(text), "more than 0 kW")
        });
    }
    Some(watts)
}

/// Why a text is not a quantity.
#[derive(Debug, PartialEq, Eq)]
enum QuantityError {
    NotANumber,
    Negative,
    FinerThanAWatt,
    TooLarge,
}

impl QuantityError {
    fn wording(&self, text: &str) -> Wording {
        let found = quote(text);
        match self {
            Self::NotANumber => wording(
                "the quantity is no plain number",
                found,
                "digits with at most one decimal mark, such as 1234.567",
            ),
            Self::Negative => wording(
                "the quantity is negative",
                found,
                "more than 0 kW; the delivery direction gives the sign",
            ),
            Self::FinerThanAWatt => wording(
                "the quantity is finer than a watt",
                found,
                "at most three decimals",
            ),
            Self::TooLarge => wording("the quantity is too large", found, "less than 10¹² kW"),
        }
    }
}

/// Parses a quantity in kW, and returns it in watts.
fn parse_quantity(text: &str) -> Result<u64, QuantityError> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, decimals) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""));

    let is_empty = whole.is_empty() && decimals.is_empty();
    let mut digits = whole.bytes().chain(decimals.bytes());
    if is_empty || !digits.all(|byte| byte.is_ascii_digit()) {
        return Err(QuantityError::NotANumber);
    }
    if text.starts_with('-') {
        return Err(QuantityError::Negative);
    }
    if decimals.bytes().skip(3).any(|digit| digit != b'0') {
        return Err(QuantityError::FinerThanAWatt);
    }

    match leading_watts(unsigned.as_bytes(), DecimalMarks::PointOrComma) {
        Some((watts, _)) => Ok(watts),
        None => Err(QuantityError::TooLarge),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::market::series::WATT_LIMIT;

    #[test]
    fn quantities_are_read_as_whole_watts() {
        assert_eq!(parse_quantity("12"), Ok(12_000));
        assert_eq!(parse_quantity("12.5000"), Ok(12_500));
        assert_eq!(parse_quantity("4653,725"), Ok(4_653_725));
        assert_eq!(parse_quantity("+.5"), Ok(500));
        assert_eq!(parse_quantity("007."), Ok(7000));
        assert_eq!(parse_quantity("999999999999.999"), Ok(WATT_LIMIT - 1));
    }

    #[test]
    fn other_texts_are_not_quantities() {
        let texts = [
            ".",
            "-1",
            "-0",
            "1e3",
            "NaN",
            "1.0001",
            "1,234.5",
            "1.234.567",
            "1 234",
            "1000000000000",
            "١",
        ];
        for text in texts {
            assert!(parse_quantity(text).is_err(), "{text}");
        }
    }
}

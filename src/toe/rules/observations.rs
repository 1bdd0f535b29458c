//! The observations of the series being read, and the rules on positions and quantities.

use super::finding::{Findings, Span, wording};
use crate::market::Observation;
use crate::market::series::{LONGEST_PERIOD, WATT_LIMIT};
use crate::notice::rule::Rule;
use crate::support::text::quote;

#[derive(Default)]
pub(crate) struct Observations {
    list: Vec<Observation>,
    /// The period's length, once known.
    pub(crate) length: Option<u16>,
    highest: u16,
    /// Where the observation with the highest position began, for a period that follows its observations.
    highest_at: u64,
    /// Where the open observation began.
    pub(crate) open_at: u64,
    /// Which positions are taken; only needed, and filled, once they stop ascending.
    taken: Vec<bool>,
}

impl Observations {
    pub(crate) fn position(
        &mut self,
        text: &str,
        span: &Span,
        findings: &mut Findings,
    ) -> Option<u16> {
        let last = self.length.unwrap_or(LONGEST_PERIOD);
        let number = leading_position(text.strip_prefix('+').unwrap_or(text).as_bytes())
            .filter(|(_, rest)| rest.is_empty());
        let Some((position, _)) = number.filter(|(position, _)| (1..=last).contains(position))
        else {
            out_of_period(text, last, span, findings);
            return None;
        };
        if self.ascends(position) {
            (self.highest, self.highest_at) = (position, self.open_at);
            return Some(position);
        }
        let first_disorder = self.taken.is_empty();
        if first_disorder {
            self.taken = vec![false; usize::from(LONGEST_PERIOD) + 1];
            self.list
                .iter()
                .for_each(|observation| self.taken[usize::from(observation.position)] = true);
        }
        if std::mem::replace(&mut self.taken[usize::from(position)], true) {
            findings.add(Rule::DuplicatePosition, span, || {
                wording(
                    "a position occurs twice in one series",
                    format!("{position} again"),
                    "each position once",
                )
            });
            return None;
        }
        if first_disorder {
            findings.add(Rule::PositionOrder, span, || {
                wording(
                    "positions are not ascending",
                    position,
                    format!("more than {}", self.highest),
                )
            });
        } else if position > self.highest {
            (self.highest, self.highest_at) = (position, self.open_at);
        }
        Some(position)
    }

    fn ascends(&self, position: u16) -> bool {
        position > self.highest && self.taken.is_empty()
    }

    /// Adds an observation only if no rule has anything to say about it.
    #[inline]
    pub(crate) fn push_if_plain(&mut self, position: u16, watts: u64, start: u64) -> bool {
        let is_plain = watts > 0
            && self.ascends(position)
            && position <= self.length.unwrap_or(LONGEST_PERIOD);
        if is_plain {
            (self.highest, self.highest_at) = (position, start);
            self.push(position, watts);
        }
        is_plain
    }

    #[inline]
    pub(crate) fn push(&mut self, position: u16, watts: u64) {
        self.list.push(Observation { position, watts });
    }

    /// Empties it for another series, keeping its memory.
    pub(crate) fn restart(&mut self, length: u16) {
        self.list.clear();
        self.taken.clear();
        (self.length, self.highest) = (Some(length), 0);
    }

    /// Those that [`push_if_plain`](Self::push_if_plain) took.
    pub(crate) fn ascending(&self) -> &[Observation] {
        &self.list
    }

    /// The observations in ascending order.
    pub(crate) fn finish(mut self, findings: &mut Findings) -> Vec<Observation> {
        if let Some(length) = self.length.filter(|&length| self.highest > length) {
            out_of_period(
                &self.highest.to_string(),
                length,
                &(self.highest_at..self.highest_at + 1),
                findings,
            );
        }
        if !self.taken.is_empty() {
            self.list
                .sort_unstable_by_key(|observation| observation.position);
        }
        self.list
    }
}

fn out_of_period(text: &str, last: u16, span: &Span, findings: &mut Findings) {
    findings.add(Rule::InvalidPosition, span, || {
        wording(
            "the position is not in the period",
            quote(text),
            format!("a whole number from 1 to {last}"),
        )
    });
}

/// A quantity in watts.
pub(crate) fn quantity(text: &str, span: &Span, findings: &mut Findings) -> Option<u64> {
    let watts = parse_kw(text)
        .inspect_err(|&(title, expected)| {
            findings.add(Rule::InvalidQuantity, span, || {
                wording(title, quote(text), expected)
            })
        })
        .ok()?;
    if text.contains(',') && !findings.has(Rule::DecimalComma) {
        findings.add(Rule::DecimalComma, span, || {
            wording(
                "quantities have a decimal comma",
                quote(text),
                quote(&text.replace(',', ".")),
            )
        });
    }
    if watts == 0 {
        findings.add(Rule::ZeroQuantity, span, || {
            wording("the quantity is zero", quote(text), "more than 0 kW")
        });
    }
    Some(watts)
}

fn parse_kw(text: &str) -> Result<u64, (&'static str, &'static str)> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (whole, fraction) = unsigned.split_once(['.', ',']).unwrap_or((unsigned, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|byte| byte.is_ascii_digit()) {
        return Err((
            "the quantity is no plain number",
            "digits with at most one decimal mark, such as 1234.567",
        ));
    }
    if text.starts_with('-') {
        return Err((
            "the quantity is negative",
            "more than 0 kW; the delivery direction gives the sign",
        ));
    }
    if fraction.bytes().skip(3).any(|digit| digit != b'0') {
        return Err((
            "the quantity is finer than a watt",
            "at most three decimals",
        ));
    }
    leading_watts(unsigned.as_bytes(), true)
        .map(|(watts, _)| watts)
        .ok_or(("the quantity is too large", "less than 10¹² kW"))
}

/// The value of the digits at the start, unless it reaches `limit`, and the bytes after them.
#[inline(always)]
pub(crate) fn leading_digits(mut bytes: &[u8], limit: u64) -> Option<(u64, &[u8])> {
    let mut value = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = bytes {
        (value, bytes) = (value * 10 + u64::from(digit - b'0'), rest);
        if value >= limit {
            return None;
        }
    }
    Some((value, bytes))
}

/// The position at the start, 0 if there is none, and the bytes after it.
#[inline(always)]
pub(crate) fn leading_position(bytes: &[u8]) -> Option<(u16, &[u8])> {
    leading_digits(bytes, 1 << 16).map(|(position, rest)| (position as u16, rest))
}

/// The kW at the start in watts, 0 if there are none, and the bytes after them. A fourth decimal that is not
/// zero is left in those bytes.
#[inline(always)]
pub(crate) fn leading_watts(bytes: &[u8], commas: bool) -> Option<(u64, &[u8])> {
    let (whole, rest) = leading_digits(bytes, WATT_LIMIT / 1000)?;
    let (mut watts, mut rest) = match rest {
        [mark, decimals @ ..] if *mark == b'.' || (commas && *mark == b',') => {
            (whole * 1000, decimals)
        }
        _ => return Some((whole * 1000, rest)),
    };
    for weight in [100, 10, 1] {
        if let [digit @ b'0'..=b'9', next @ ..] = rest {
            (watts, rest) = (watts + weight * u64::from(digit - b'0'), next);
        }
    }
    while let [b'0', next @ ..] = rest {
        rest = next;
    }
    Some((watts, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantities() {
        for (text, watts) in [
            ("12", 12_000),
            ("12.5000", 12_500),
            ("4653,725", 4_653_725),
            ("+.5", 500),
            ("007.", 7000),
        ] {
            assert_eq!(parse_kw(text), Ok(watts), "{text}");
        }
        assert_eq!(parse_kw("999999999999.999"), Ok(WATT_LIMIT - 1));
        for text in [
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
        ] {
            assert!(parse_kw(text).is_err(), "{text}");
        }
    }
}

//! The fast path within a series, for observations that differ only in their two numbers.
//!
//! Once the general path has read an observation without a finding, the bytes around its numbers
//! are known to be clean, and can be matched directly in the buffer. The general path takes over
//! again at the first byte that differs, and at any number that a rule might object to. So this
//! module never has a finding to report.

use std::io::BufRead;
use std::ops::Range;

use super::content::Content;
use super::markup::{is_literal, is_value_boundary, leading_space, strip_prefix};
use super::sample::{CleanObservation, NumberOrder};
use crate::market::Observation;
use crate::notice::rule::Rule;
use crate::toe::rules::findings::Findings;
use crate::toe::rules::numbers::{DecimalMarks, leading_position, leading_watts};
use crate::toe::rules::observations::Observations;
use crate::toe::xml::input::Input;

/// The fast path does not learn from an observation of more bytes than this.
const LONGEST_OBSERVATION: usize = 1024;

/// Reads the observations that follow `clean` and look like it, as far as the buffer goes.
pub(super) fn read_repeats(input: &mut Input, clean: CleanObservation, content: &mut Content) {
    let Some(window) = input.window_from(clean.offset) else {
        return;
    };
    let Some(gap) = leading_space(window.unread) else {
        return;
    };
    let marks = clean_decimal_marks(&content.findings);
    let Some(pattern) = ObservationPattern::learn(gap, window.read, clean.order, marks) else {
        return;
    };

    let (count, rest) = pattern.read_all(window.unread, input.offset(), &mut content.observations);
    let length = window.unread.len() - rest.len();
    input.consume(length);
    content.count_repeated_observations(count, input.offset());
}

/// Returns the decimal marks that give no finding. Only the first comma in a file gives one.
pub(super) fn clean_decimal_marks(findings: &Findings) -> DecimalMarks {
    if findings.has(Rule::DecimalComma) {
        DecimalMarks::PointOrComma
    } else {
        DecimalMarks::PointOnly
    }
}

/// The bytes before, between and after the two numbers of an observation.
pub(super) struct ObservationPattern {
    before: Vec<u8>,
    /// How many bytes at the start of `before` are white space.
    gap_length: usize,
    between: Vec<u8>,
    after: Vec<u8>,
    order: NumberOrder,
    decimal_marks: DecimalMarks,
}

impl ObservationPattern {
    /// Learns from the bytes of a `clean` observation, for observations that follow a `gap`.
    pub(super) fn learn(
        gap: &[u8],
        clean: &[u8],
        order: NumberOrder,
        decimal_marks: DecimalMarks,
    ) -> Option<Self> {
        if clean.len() > LONGEST_OBSERVATION || !is_literal(clean) || clean.contains(&b'+') {
            return None;
        }

        // Without a sign, each value is one run of digits that stands apart. So if there are just
        // two such runs, they are the position and the quantity.
        let mut numbers = find_numbers(clean);
        let first = numbers.next()?;
        let second = numbers.next()?;
        if numbers.next().is_some() {
            return None;
        }

        Some(Self {
            before: [gap, &clean[..first.start]].concat(),
            gap_length: gap.len(),
            between: clean[first.end..second.start].into(),
            after: clean[second.end..].into(),
            order,
            decimal_marks,
        })
    }

    /// Reads the clean observations at the start of `bytes`, which stand at `offset` in the text.
    ///
    /// Returns their number, and the bytes after them.
    pub(super) fn read_all<'b>(
        &self,
        bytes: &'b [u8],
        offset: u64,
        observations: &mut Observations,
    ) -> (u64, &'b [u8]) {
        // The next start tag always stands as far before this offset as there are bytes left.
        let end = offset + (bytes.len() + self.gap_length) as u64;

        let mut rest = bytes;
        let mut count = 0;
        while let Some((observation, next)) = self.read_one(rest)
            && observations.push_if_clean(observation, end - rest.len() as u64)
        {
            rest = next;
            count += 1;
        }
        (count, rest)
    }

    #[inline]
    fn read_one<'b>(&self, bytes: &'b [u8]) -> Option<(Observation, &'b [u8])> {
        let rest = strip_prefix(bytes, &self.before)?;

        let (observation, rest) = match self.order {
            NumberOrder::PositionFirst => {
                let (position, rest) = leading_position(rest)?;
                let rest = strip_prefix(rest, &self.between)?;
                let (watts, rest) = leading_watts(rest, self.decimal_marks)?;
                (Observation { position, watts }, rest)
            }
            NumberOrder::QuantityFirst => {
                let (watts, rest) = leading_watts(rest, self.decimal_marks)?;
                let rest = strip_prefix(rest, &self.between)?;
                let (position, rest) = leading_position(rest)?;
                (Observation { position, watts }, rest)
            }
        };

        let rest = strip_prefix(rest, &self.after)?;
        Some((observation, rest))
    }
}

/// Finds the runs of digits and decimal marks that are not part of a name.
fn find_numbers(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> + '_ {
    let starts_number =
        |&index: &usize| is_number_byte(bytes[index]) && is_value_boundary(bytes[index - 1]);

    (1..bytes.len()).filter(starts_number).map(|start| {
        let run = bytes[start..]
            .iter()
            .take_while(|&&byte| is_number_byte(byte));
        start..start + run.count()
    })
}

#[inline]
fn is_number_byte(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'.' | b',')
}

//! The fast path within a series: observations that differ only in their two numbers.
//!
//! Once the general path has read one without a finding, the bytes around its numbers are known to be sound, and
//! are matched directly in the buffer. At the first byte that differs, and at any number that a rule might
//! object to, the general path takes over again. So this module never has a finding to report.

use std::io::BufRead;
use std::ops::Range;

use super::content::{Content, Pattern};
use crate::notice::rule::Rule;
use crate::toe::rules::observations::{Observations, leading_position, leading_watts};
use crate::toe::xml::input::{Input, is_space};

const LONGEST_SHAPE: usize = 1024;

/// The bytes before, between and after the two numbers.
pub(super) struct Shape {
    before: Vec<u8>,
    /// How much of `before` is white space.
    gap: usize,
    between: Vec<u8>,
    after: Vec<u8>,
    position_first: bool,
    commas: bool,
}

/// Reads the observations that follow `pattern` in its shape, as far as the buffer goes.
pub(crate) fn read_repeats(input: &mut Input, pattern: Pattern, content: &mut Content) {
    let Some((sound, ahead)) = input.split_from(pattern.start) else {
        return;
    };
    // The first decimal comma is a finding; later ones are not.
    let commas = content.findings.has(Rule::DecimalComma);
    let Some(gap) = leading_space(ahead) else {
        return;
    };
    let Some(shape) = Shape::learn(gap, sound, pattern.position_first, commas) else {
        return;
    };
    let (rest, count) = shape.read_all(ahead, input.offset(), &mut content.observations);
    let length = ahead.len() - rest.len();
    input.consume(length);
    content.count_observations(count, input.offset());
}

/// The white space before the next element, unless there is no end to it.
pub(super) fn leading_space(bytes: &[u8]) -> Option<&[u8]> {
    let length = bytes
        .iter()
        .take(LONGEST_SHAPE)
        .position(|&byte| !is_space(byte.into()))?;
    Some(&bytes[..length])
}

/// Whether values stand in these bytes as they are read: without references, comments or CDATA.
pub(super) fn is_literal(bytes: &[u8]) -> bool {
    bytes
        .iter()
        .all(|byte| byte.is_ascii() && !b"&!?".contains(byte))
}

/// Whether a value can start after this byte, or end before it.
pub(super) fn is_edge(byte: u8) -> bool {
    matches!(byte, b'<' | b'>' | b'"' | b'\'') || is_space(byte.into())
}

impl Shape {
    /// From a `sound` observation, for those that follow a `gap` of white space.
    pub(super) fn learn(
        gap: &[u8],
        sound: &[u8],
        position_first: bool,
        commas: bool,
    ) -> Option<Self> {
        // Without a sign, each value is one run of digits that stands apart.
        // If there are just two such runs, they are the values.
        if sound.len() > LONGEST_SHAPE || !is_literal(sound) || sound.contains(&b'+') {
            return None;
        }
        let mut numbers = numbers(sound);
        let (first, second, None) = (numbers.next()?, numbers.next()?, numbers.next()) else {
            return None;
        };
        Some(Self {
            before: [gap, &sound[..first.start]].concat(),
            gap: gap.len(),
            between: sound[first.end..second.start].into(),
            after: sound[second.end..].into(),
            position_first,
            commas,
        })
    }

    /// Reads the plain observations at `offset`. Gives the bytes after them, and their number.
    pub(super) fn read_all<'b>(
        &self,
        bytes: &'b [u8],
        offset: u64,
        observations: &mut Observations,
    ) -> (&'b [u8], u64) {
        let (mut rest, mut count) = (bytes, 0);
        let end = offset + (bytes.len() + self.gap) as u64;
        while let Some((position, watts, next)) = self.read(rest)
            && observations.push_if_plain(position, watts, end - rest.len() as u64)
        {
            (rest, count) = (next, count + 1);
        }
        (rest, count)
    }

    #[inline]
    fn read<'b>(&self, bytes: &'b [u8]) -> Option<(u16, u64, &'b [u8])> {
        let rest = strip(bytes, &self.before)?;
        let (position, watts, rest) = if self.position_first {
            let (position, rest) = leading_position(rest)?;
            let (watts, rest) = leading_watts(strip(rest, &self.between)?, self.commas)?;
            (position, watts, rest)
        } else {
            let (watts, rest) = leading_watts(rest, self.commas)?;
            let (position, rest) = leading_position(strip(rest, &self.between)?)?;
            (position, watts, rest)
        };
        Some((position, watts, strip(rest, &self.after)?))
    }
}

/// `strip_prefix`, in blocks that are compared in registers: for a few dozen bytes a call costs more than the work.
#[inline(always)]
pub(super) fn strip<'a>(bytes: &'a [u8], prefix: &[u8]) -> Option<&'a [u8]> {
    let (head, rest) = bytes.split_at_checked(prefix.len())?;
    let same = match (head.last_chunk::<16>(), prefix.last_chunk::<16>()) {
        (Some(ours), Some(theirs)) if prefix.len() <= 64 => {
            ours == theirs
                && head
                    .as_chunks::<16>()
                    .0
                    .iter()
                    .zip(prefix.as_chunks::<16>().0)
                    .all(|(a, b)| a == b)
        }
        _ => head == prefix,
    };
    same.then_some(rest)
}

/// The runs of digits and decimal marks that are no part of a name.
fn numbers(bytes: &[u8]) -> impl Iterator<Item = Range<usize>> + '_ {
    let is_number = |byte: &u8| byte.is_ascii_digit() || b".,".contains(byte);

    let starts = (1..bytes.len())
        .filter(move |&start| is_number(&bytes[start]) && is_edge(bytes[start - 1]));
    starts.map(move |start| {
        start
            ..start
                + bytes[start..]
                    .iter()
                    .take_while(|byte| is_number(byte))
                    .count()
    })
}

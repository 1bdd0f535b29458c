//! The fast path across series: outermost elements that differ only in keys, counters and observations.
//!
//! The hub lists only quarter-hours with volume, so most of a file is the frame around short series. Once the
//! general path has read an outermost element without a finding, its bytes are known to be sound, period and
//! unit included. The next ones are matched against them, with any number of children on each level. An element
//! is taken whole or not at all: if a byte differs, or a rule might object to a value, the general path reads it.

use std::io::BufRead;
use std::ops::Range;

use super::content::Content;
use super::repeats::{Shape, is_edge, is_literal, leading_space, strip};
use super::sample::{SampledLevel, SampledValue};
use crate::market::{Ean, KeyColumn, QuarterHour, Series, SeriesKey};
use crate::notice::rule::Rule;
use crate::toe::layout::Layout;
use crate::toe::rules::finding::Span;
use crate::toe::rules::observations::{Observations, leading_digits};
use crate::toe::vocabulary::Field;
use crate::toe::xml::input::{Input, is_space};

/// The buffer is filled so far ahead. In a longer element, the frame is little of the work.
const LOOKAHEAD: usize = 48 << 10;
const LONGEST_VALUE: usize = 20;
const MOST_WORDS: usize = 16;

enum Step {
    Bytes(Vec<u8>),
    Counter,
    Key(KeyColumn),
}

/// What stands before an element's first child, and after its last.
struct Level {
    /// How much of `head` is white space before the start tag.
    gap: usize,
    head: Vec<Step>,
    tail: Vec<Step>,
}

pub(super) struct Template {
    /// From the outermost level to the time series.
    levels: Vec<Level>,
    observation: Shape,
    layout: &'static Layout,
    start: QuarterHour,
    quarter_hours: u16,
    found: Found,
}

/// What reading one element has given so far.
#[derive(Default)]
struct Found {
    /// The offset at which the bytes in hand end.
    end: u64,
    series: Vec<(Series, Span)>,
    observations: Observations,
    /// The regimes and directions met so far, as they are spelled.
    words: Vec<(KeyColumn, Vec<u8>, SeriesKey)>,
}

/// What the fields of one element say.
#[derive(Default)]
struct Fields {
    key: SeriesKey,
    counter: u64,
}

/// The bytes of the sample, by their offsets in the file.
struct Sound<'a> {
    bytes: &'a [u8],
    start: u64,
}

impl Template {
    /// Learns from the outermost element that has just been read without a finding.
    pub(super) fn learn(input: &mut Input, content: &Content) -> Option<Self> {
        let (sample, layout) = (&content.sample, content.settled_layout()?);
        let start = sample.levels.first()?.start_tag.start;
        let (bytes, ahead) = input.split_from(start)?;
        if sample.levels.len() != layout.levels.len()
            || bytes.len() > LOOKAHEAD
            || !is_literal(bytes)
        {
            return None;
        }
        let sound = Sound { bytes, start };
        let first_gap = leading_space(ahead)?;
        let (mut levels, mut gap) = (Vec::new(), first_gap);
        for (depth, [level, child]) in (1..).zip(sample.levels.array_windows()) {
            let child_gap = sound.space_before(child.start_tag.start)?;
            if !level
                .values
                .iter()
                .all(|value| layout.has(depth, value.field))
            {
                return None;
            }
            levels.push(sound.level(level, gap, child.start_tag.start - child_gap.len() as u64)?);
            gap = child_gap;
        }
        let first = sample.levels.last()?;
        let position_first = first.values.first()?.field == Field::Position;
        let commas = content.findings.has(Rule::DecimalComma);
        let observation = Shape::learn(
            gap,
            sound.get(first.start_tag.start..first.end)?,
            position_first,
            commas,
        )?;
        let (start, quarter_hours) = sample.period?;
        let mut template = Self {
            levels,
            observation,
            layout,
            start,
            quarter_hours,
            found: Found::default(),
        };

        // This shows that nothing stands between the sample's children, and that all are like the first.
        let whole = [first_gap, bytes].concat();
        template
            .read_element(&whole, 0)?
            .0
            .is_empty()
            .then_some(template)
    }

    /// Reads the next outermost element. False if the general path must.
    pub(super) fn read_next(&mut self, input: &mut Input, content: &mut Content) -> bool {
        let offset = input.offset();
        let ahead = input.look_ahead(LOOKAHEAD);
        let Some((rest, key)) = self.read_element(ahead, offset) else {
            return false;
        };
        let length = ahead.len() - rest.len();
        input.consume(length);
        content.add_outermost(&key, offset, self.found.series.drain(..));
        true
    }

    fn read_element<'b>(&mut self, bytes: &'b [u8], offset: u64) -> Option<(&'b [u8], SeriesKey)> {
        let mut found = std::mem::take(&mut self.found);
        found.end = offset + bytes.len() as u64;
        found.series.clear();
        let outcome = self.read_level(0, bytes, &mut found);
        self.found = found;
        outcome
    }

    /// Reads one element with all that is in it. Gives the bytes after it, and its own part of the key.
    fn read_level<'b>(
        &self,
        depth: usize,
        bytes: &'b [u8],
        found: &mut Found,
    ) -> Option<(&'b [u8], SeriesKey)> {
        let level = &self.levels[depth];
        let is_time_series = depth + 1 == self.levels.len();
        let (mut fields, first_series) = (Fields::default(), found.series.len());
        let mut rest = self.read_steps(&level.head, bytes, &mut fields, found)?;
        let mut children = 0;
        if is_time_series {
            found.observations.restart(self.quarter_hours);
            (rest, children) = self.observation.read_all(rest, 0, &mut found.observations);
        } else {
            // A child that is declined halfway is no tail either, so this element is declined with it.
            while let Some((next, _)) = self.read_level(depth + 1, rest, found) {
                (rest, children) = (next, children + 1);
            }
        }
        let rest = self.read_steps(&level.tail, rest, &mut fields, found)?;
        if children == 0 || children != fields.counter {
            return None;
        }
        if is_time_series {
            let tag = &bytes[level.gap..];
            let tag_start = found.end - tag.len() as u64;
            let tag_end = tag_start + memchr::memchr(b'>', tag)? as u64 + 1;
            let series = Series {
                key: fields.key.clone(),
                start: self.start,
                quarter_hours: self.quarter_hours,
                observations: found.observations.ascending().to_vec(),
            };
            found.series.push((series, tag_start..tag_end));
            return Some((rest, fields.key));
        }
        let either_level = self.layout.either_level.and_then(Field::key_column);
        for (series, _) in &mut found.series[first_series..] {
            if either_level.is_some_and(|column| series.key.contradicts(&fields.key, column)) {
                return None;
            }
            series.key.complete_from(&fields.key);
        }
        Some((rest, fields.key))
    }

    #[inline]
    fn read_steps<'b>(
        &self,
        steps: &[Step],
        mut rest: &'b [u8],
        fields: &mut Fields,
        found: &mut Found,
    ) -> Option<&'b [u8]> {
        for step in steps {
            rest = match step {
                Step::Bytes(bytes) => strip(rest, bytes)?,
                Step::Counter => {
                    let (counter, next) = leading_digits(rest, u32::MAX.into())?;
                    fields.counter = counter;
                    (rest.len() - next.len() <= LONGEST_VALUE).then_some(next)?
                }
                Step::Key(KeyColumn::AccessPoint) => {
                    let (number, next) = leading_digits(rest, 10_u64.pow(18))?;
                    let ean = Ean::from_number(number);
                    fields.key.access_point = Some(ean);
                    (rest.len() - next.len() == 18 && ean == ean.corrected()).then_some(next)?
                }
                Step::Key(column) => self.read_key(*column, rest, &mut fields.key, found)?,
            };
        }
        Some(rest)
    }

    /// Sets a part of the key, only if no rule has anything to say about it.
    fn read_key<'b>(
        &self,
        column: KeyColumn,
        bytes: &'b [u8],
        key: &mut SeriesKey,
        found: &mut Found,
    ) -> Option<&'b [u8]> {
        for (_, word, part) in found.words.iter().filter(|(of, ..)| *of == column) {
            if let Some(rest @ [next, ..]) = bytes.strip_prefix(word.as_slice())
                && is_edge(*next)
            {
                key.complete_from(part);
                return Some(rest);
            }
        }
        let is_of_value = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'_');
        let (text, rest) = bytes.split_at(
            bytes
                .iter()
                .take(LONGEST_VALUE)
                .take_while(is_of_value)
                .count(),
        );
        key.set(column, str::from_utf8(text).ok()?).ok()?;
        let is_wrong_regime = key
            .regime
            .as_ref()
            .is_some_and(|regime| !self.layout.regimes().contains(regime));
        if is_wrong_regime || key.fails_check_digit(column) {
            return None;
        }
        if key.identifier(column).is_none() && found.words.len() < MOST_WORDS {
            found.words.push((column, text.into(), key.only(&[column])));
        }
        Some(rest)
    }
}

impl<'a> Sound<'a> {
    fn get(&self, span: Span) -> Option<&'a [u8]> {
        let index = |offset: u64| usize::try_from(offset.checked_sub(self.start)?).ok();
        self.bytes.get(index(span.start)?..index(span.end)?)
    }

    fn space_before(&self, offset: u64) -> Option<&'a [u8]> {
        let before = self.get(self.start..offset)?;
        Some(&before[before.iter().rposition(|&byte| !is_space(byte.into()))? + 1..])
    }

    /// Where a value's text stands, unless something else in its element looks the same.
    fn locate(&self, value: &SampledValue) -> Option<Range<u64>> {
        let (bytes, text) = (self.get(value.span.clone())?, value.text.as_bytes());
        let stands_apart = |&start: &usize| {
            is_edge(bytes[start - 1])
                && bytes[start..].starts_with(text)
                && bytes
                    .get(start + text.len())
                    .is_some_and(|&byte| is_edge(byte))
        };
        let mut starts = (1..bytes.len()).filter(stands_apart);
        let (start, None) = (starts.next()?, starts.next()) else {
            return None;
        };
        let start = value.span.start + start as u64;
        Some(start..start + text.len() as u64)
    }

    fn level(&self, level: &SampledLevel, gap: &[u8], children_start: u64) -> Option<Level> {
        // The first `>` must end the start tag, for findings that point at it.
        if self
            .get(level.start_tag.clone())?
            .iter()
            .filter(|&&byte| byte == b'>')
            .count()
            != 1
        {
            return None;
        }
        let (mut head, mut tail) = (Vec::new(), Vec::new());
        for value in &level.values {
            let step = match value.field.key_column() {
                Some(column) => Step::Key(column),
                None if value.field.is_counter() => Step::Counter,
                None => continue,
            };
            let place = self.locate(value)?;
            if place.start < children_start {
                &mut head
            } else {
                &mut tail
            }
            .push((place, step));
        }
        Some(Level {
            gap: gap.len(),
            head: self.steps(gap, level.start_tag.start..children_start, head)?,
            tail: self.steps(&[], level.last_child_end..level.end, tail)?,
        })
    }

    /// The bytes of `span` after a `gap`, with a step in the place of each value.
    fn steps(
        &self,
        mut gap: &[u8],
        span: Span,
        values: Vec<(Range<u64>, Step)>,
    ) -> Option<Vec<Step>> {
        let (mut steps, mut next) = (Vec::new(), span.start);
        for (place, step) in values {
            steps.extend([
                Step::Bytes([std::mem::take(&mut gap), self.get(next..place.start)?].concat()),
                step,
            ]);
            next = place.end;
        }
        steps.push(Step::Bytes([gap, self.get(next..span.end)?].concat()));
        Some(steps)
    }
}

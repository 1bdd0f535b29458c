//! Makes a [`Template`] from an outermost element that was read without a finding.
//!
//! Any doubt about where a value stands means that there is no template, and the general path goes
//! on reading. That is slower, but never wrong.

use super::content::Content;
use super::markup::{is_literal, is_value_boundary, leading_space};
use super::repeats::{ObservationPattern, clean_decimal_marks};
use super::sample::{NumberOrder, SampledLevel, SampledValue};
use super::template::{LOOKAHEAD, LevelPattern, Piece, Template};
use crate::toe::layout::Layout;
use crate::toe::rules::numbers::DecimalMarks;
use crate::toe::vocabulary::Field;
use crate::toe::xml::input::{Input, Span, is_space};

/// Learns from the outermost element that has just ended, which must have been clean.
pub(super) fn learn_template(input: &Input, content: &Content) -> Option<Template> {
    let sample = &content.sample;
    let layout = content.known_layout()?;
    let offset = sample.levels.first()?.start_tag.start;
    let window = input.window_from(offset)?;

    let has_every_level = sample.levels.len() == layout.levels.len();
    if !has_every_level || window.read.len() > LOOKAHEAD || !is_literal(window.read) {
        return None;
    }
    let text = SampleText {
        bytes: window.read,
        offset,
    };

    // Each pattern starts with the white space before its element.
    let outermost_gap = leading_space(window.unread)?;
    let mut gap = outermost_gap;
    let mut levels = Vec::new();
    for (depth, [level, child]) in (1..).zip(sample.levels.array_windows()) {
        if !has_only_own_fields(level, layout, depth) {
            return None;
        }

        let child_gap = text.space_before(child.start_tag.start)?;
        let children_start = child.start_tag.start - child_gap.len() as u64;
        levels.push(text.level_pattern(level, gap, children_start)?);
        gap = child_gap;
    }

    let marks = clean_decimal_marks(&content.findings);
    let observation = text.observation_pattern(sample.levels.last()?, gap, marks)?;
    let mut template = Template::new(levels, observation, layout, sample.period?);

    // If the template reads the sample itself, then nothing stands between the sample's children,
    // and all of them are like the first.
    let whole_sample = [outermost_gap, window.read].concat();
    template.matches_exactly(&whole_sample).then_some(template)
}

fn has_only_own_fields(level: &SampledLevel, layout: &Layout, depth: usize) -> bool {
    let mut values = level.values.iter();
    values.all(|value| layout.has(depth, value.field))
}

/// The bytes of the sampled element, addressed by their offsets in the text.
struct SampleText<'a> {
    bytes: &'a [u8],
    /// The offset of the first byte.
    offset: u64,
}

/// A place in the sample where a value varies from one element to the next.
struct Hole {
    span: Span,
    piece: Piece,
}

impl<'a> SampleText<'a> {
    fn get(&self, span: Span) -> Option<&'a [u8]> {
        let start = self.index_of(span.start)?;
        let end = self.index_of(span.end)?;
        self.bytes.get(start..end)
    }

    fn index_of(&self, offset: u64) -> Option<usize> {
        usize::try_from(offset.checked_sub(self.offset)?).ok()
    }

    /// Returns the white space that ends at `offset`.
    fn space_before(&self, offset: u64) -> Option<&'a [u8]> {
        let before = self.get(self.offset..offset)?;
        let last_other = before.iter().rposition(|&byte| !is_space(byte.into()))?;
        Some(&before[last_other + 1..])
    }

    /// Finds the text of a value, unless something else in its element looks the same.
    fn find_value(&self, value: &SampledValue) -> Option<Span> {
        let bytes = self.get(value.span.clone())?;
        let text = value.text.as_bytes();

        let mut matches = (1..bytes.len()).filter(|&index| stands_apart_at(bytes, index, text));
        let index = matches.next()?;
        if matches.next().is_some() {
            return None;
        }

        let start = value.span.start + index as u64;
        Some(start..start + text.len() as u64)
    }

    fn observation_pattern(
        &self,
        observation: &SampledLevel,
        gap: &[u8],
        marks: DecimalMarks,
    ) -> Option<ObservationPattern> {
        let order = match observation.values.first()?.field {
            Field::Position => NumberOrder::PositionFirst,
            _ => NumberOrder::QuantityFirst,
        };
        let bytes = self.get(observation.start_tag.start..observation.end)?;
        ObservationPattern::learn(gap, bytes, order, marks)
    }

    /// Returns the pattern of a level that follows `gap`, and whose children start at that offset.
    fn level_pattern(
        &self,
        level: &SampledLevel,
        gap: &[u8],
        children_start: u64,
    ) -> Option<LevelPattern> {
        // The template takes the first `>` for the end of the start tag, which findings point at.
        let start_tag = self.get(level.start_tag.clone())?;
        if start_tag.iter().filter(|&&byte| byte == b'>').count() != 1 {
            return None;
        }

        let mut head_holes = Vec::new();
        let mut tail_holes = Vec::new();
        for value in &level.values {
            let Some(piece) = varying_piece(value.field) else {
                continue;
            };
            let span = self.find_value(value)?;
            if span.start < children_start {
                head_holes.push(Hole { span, piece });
            } else {
                tail_holes.push(Hole { span, piece });
            }
        }

        Some(LevelPattern {
            gap_length: gap.len(),
            head: self.pieces(gap, level.start_tag.start..children_start, head_holes)?,
            tail: self.pieces(&[], level.last_child_end..level.end, tail_holes)?,
        })
    }

    /// Cuts `gap` and the bytes of `span` into literal pieces, with the holes between them.
    fn pieces(&self, gap: &[u8], span: Span, holes: Vec<Hole>) -> Option<Vec<Piece>> {
        let mut pieces = Vec::new();
        let mut prefix = gap;
        let mut next = span.start;
        for hole in holes {
            let literal = self.get(next..hole.span.start)?;
            pieces.push(Piece::Literal([prefix, literal].concat()));
            pieces.push(hole.piece);
            prefix = &[];
            next = hole.span.end;
        }

        let literal = self.get(next..span.end)?;
        pieces.push(Piece::Literal([prefix, literal].concat()));
        Some(pieces)
    }
}

/// Returns the piece that reads a field, or `None` if the field must repeat byte for byte.
fn varying_piece(field: Field) -> Option<Piece> {
    match field.key_column() {
        Some(column) => Some(Piece::Key(column)),
        None if field.is_counter() => Some(Piece::Counter),
        None => None,
    }
}

/// Whether `text` stands at `index`, which is at least 1, with a boundary on both sides.
#[inline]
fn stands_apart_at(bytes: &[u8], index: usize, text: &[u8]) -> bool {
    is_value_boundary(bytes[index - 1])
        && bytes[index..].starts_with(text)
        && bytes
            .get(index + text.len())
            .is_some_and(|&byte| is_value_boundary(byte))
}

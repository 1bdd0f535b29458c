//! Records where the general path found the parts of an element, for the fast path to learn from.

use crate::market::QuarterHour;
use crate::toe::rules::fields::FieldValue;
use crate::toe::vocabulary::Field;
use crate::toe::xml::input::Span;

/// The order in which an observation gives its two numbers.
#[derive(Clone, Copy, Default)]
pub(super) enum NumberOrder {
    PositionFirst,
    #[default]
    QuantityFirst,
}

/// An observation that has just been read without a finding.
#[derive(Clone, Copy)]
pub(super) struct CleanObservation {
    /// The offset of its start tag.
    pub(super) offset: u64,
    pub(super) order: NumberOrder,
}

/// The parts of the latest outermost series element.
///
/// In every method, `depth` is that of the element concerned, and the outermost has depth 1.
#[derive(Default)]
pub(super) struct Sample {
    /// The element, its first child, that child's first child, and so on down to an observation.
    pub(super) levels: Vec<SampledLevel>,
    /// How many of those levels are still open.
    open_levels: usize,
    /// The number of findings that the file had when the element began.
    pub(super) findings_before: u64,
    /// The period of the first series in the element.
    pub(super) period: Option<SeriesPeriod>,
}

/// The quarter-hours that a series covers.
#[derive(Clone, Copy)]
pub(super) struct SeriesPeriod {
    pub(super) start: QuarterHour,
    pub(super) quarter_hours: u16,
}

/// Where the parts of one series element stand.
#[derive(Default)]
pub(super) struct SampledLevel {
    pub(super) start_tag: Span,
    pub(super) values: Vec<SampledValue>,
    /// The offset just after its last child.
    pub(super) last_child_end: u64,
    /// The offset just after its end tag.
    pub(super) end: u64,
}

/// A field of a sampled element.
pub(super) struct SampledValue {
    pub(super) field: Field,
    pub(super) text: String,
    /// The element or the start tag that holds the text.
    pub(super) span: Span,
}

impl Sample {
    /// Notes that an element begins. An outermost one starts a new sample.
    pub(super) fn enter(&mut self, depth: usize, start_tag: &Span, findings_before: u64) {
        if depth == 1 {
            *self = Self {
                findings_before,
                ..Self::default()
            };
        }

        let has_sampled_parent = self.open_levels + 1 == depth;
        let is_first_at_this_depth = self.levels.len() + 1 == depth;
        if has_sampled_parent && is_first_at_this_depth {
            self.levels.push(SampledLevel {
                start_tag: start_tag.clone(),
                ..SampledLevel::default()
            });
            self.open_levels = depth;
        }
    }

    pub(super) fn add_value(&mut self, depth: usize, value: &FieldValue<'_>) {
        if let Some(level) = self.open_level(depth) {
            level.values.push(SampledValue {
                field: value.field,
                text: value.text.into(),
                span: value.span.clone(),
            });
        }
    }

    /// Notes that a child of the element at `depth` has ended at the offset `end`.
    pub(super) fn child_ended(&mut self, depth: usize, end: u64) {
        if let Some(level) = self.open_level(depth) {
            level.last_child_end = end;
        }
    }

    /// Notes that an element has ended at the offset `end`.
    pub(super) fn leave(&mut self, depth: usize, end: u64) {
        if let Some(level) = self.open_level(depth) {
            level.end = end;
            self.open_levels -= 1;
        }
        self.child_ended(depth - 1, end);
    }

    /// Returns the record of the open element at `depth`, if that element is part of the sample.
    fn open_level(&mut self, depth: usize) -> Option<&mut SampledLevel> {
        if self.open_levels != depth {
            return None;
        }
        self.levels.get_mut(depth.checked_sub(1)?)
    }
}

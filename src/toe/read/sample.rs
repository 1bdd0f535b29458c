//! Where the general path found the parts of the last outermost series element, for `template.rs` to learn from.

use crate::market::QuarterHour;
use crate::toe::rules::fields::Value;
use crate::toe::rules::finding::Span;
use crate::toe::vocabulary::Field;

/// An outermost element, its first child, that child's first child, and so on down to an observation.
#[derive(Default)]
pub(super) struct Sample {
    pub(super) levels: Vec<SampledLevel>,
    /// How many of those are still open.
    open: usize,
    /// The count of findings when the outermost element began.
    pub(super) findings_before: u64,
    /// The start and the length of the first series.
    pub(super) period: Option<(QuarterHour, u16)>,
}

#[derive(Default)]
pub(super) struct SampledLevel {
    pub(super) start_tag: Span,
    pub(super) values: Vec<SampledValue>,
    pub(super) last_child_end: u64,
    pub(super) end: u64,
}

pub(super) struct SampledValue {
    pub(super) field: Field,
    pub(super) text: String,
    /// The element or the tag that holds it.
    pub(super) span: Span,
}

/// In all of these, `depth` is that of the element concerned, and 1 is outermost.
impl Sample {
    pub(super) fn enter(&mut self, depth: usize, start_tag: &Span, findings_before: u64) {
        if depth == 1 {
            *self = Self {
                findings_before,
                ..Self::default()
            };
        }
        if self.open + 1 == depth && self.levels.len() + 1 == depth {
            self.levels.push(SampledLevel {
                start_tag: start_tag.clone(),
                ..SampledLevel::default()
            });
            self.open = depth;
        }
    }

    fn level(&mut self, depth: usize) -> Option<&mut SampledLevel> {
        if self.open == depth {
            self.levels.get_mut(depth.checked_sub(1)?)
        } else {
            None
        }
    }

    pub(super) fn value(&mut self, depth: usize, value: &Value<'_>) {
        if let Some(level) = self.level(depth) {
            level.values.push(SampledValue {
                field: value.field,
                text: value.text.into(),
                span: value.span.clone(),
            });
        }
    }

    pub(super) fn child_ended(&mut self, depth: usize, end: u64) {
        if let Some(level) = self.level(depth) {
            level.last_child_end = end;
        }
    }

    pub(super) fn leave(&mut self, depth: usize, end: u64) {
        if let Some(level) = self.level(depth) {
            level.end = end;
            self.open -= 1;
        }
        self.child_ended(depth - 1, end);
    }
}

//! Finds out the type of a file by ruling out the layouts that do not fit it.

use crate::support::text::join;
use crate::toe::layout::{LAYOUTS, Layout};
use crate::toe::vocabulary::{Element, Field};

/// The layouts that fit a file so far. There is always at least one.
///
/// A `depth` is that of a level, where 0 is the document.
pub(super) struct Candidates(Vec<&'static Layout>);

impl Candidates {
    pub(super) fn all() -> Self {
        Self(LAYOUTS.iter().collect())
    }

    /// Returns the layout to go by for now.
    #[inline]
    pub(super) fn first(&self) -> &'static Layout {
        self.0.first().copied().unwrap_or(&LAYOUTS[0])
    }

    /// Returns the layout of the file, once all others are ruled out.
    #[inline]
    pub(super) fn only(&self) -> Option<&'static Layout> {
        match self.0[..] {
            [layout] => Some(layout),
            _ => None,
        }
    }

    /// Keeps the layouts that fit, or all of them if none does. Returns whether any fits.
    pub(super) fn narrow(&mut self, fits: impl Fn(&Layout) -> bool) -> bool {
        let any_fits = self.0.iter().any(|layout| fits(layout));
        if any_fits && self.0.len() > 1 {
            self.0.retain(|layout| fits(layout));
        }
        any_fits
    }

    /// Whether any of the layouts has a field on the level at `depth`.
    #[inline]
    pub(super) fn allow_field(&self, depth: usize, field: Field) -> bool {
        self.0.iter().any(|layout| layout.has(depth, field))
    }

    /// Says, for a message, what the level at `depth` may hold.
    pub(super) fn describe_children(&self, depth: usize) -> String {
        let mut children: Vec<Element> = Vec::new();
        for layout in &self.0 {
            children.extend(layout.child(depth));
        }
        if children.is_empty() {
            return "Position and Quantity".into();
        }

        children.sort();
        children.dedup();
        join(children, " or ")
    }
}

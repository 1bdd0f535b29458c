//! The plan of a month's comparison: which sides must agree on which series.

use std::iter::Peekable;

use super::side::{Side, SideKind, SidePart};
use crate::archive::{Dataset, Revision};
use crate::market::{KeyColumn, Month, SeriesKey};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;

/// The work for one month.
pub(super) struct Plan<'a> {
    pub(super) month: Month,
    pub(super) sets: Vec<SideSet<'a>>,
    /// Whether the books have energy per hour or longer.
    pub(super) has_intervals: bool,
    /// Whether anything has two sides, so that there is something to compare.
    pub(super) has_two_sides: bool,
    pub(super) notices: Vec<Notice>,
}

/// Sides that are compared with one another, from left to right.
pub(super) struct SideSet<'a> {
    sides: Vec<Side<'a>>,
}

/// One series, with its part of each side that should hold it.
pub(super) struct PlannedSeries<'a> {
    pub(super) key: &'a SeriesKey,
    /// A part is empty if its side lacks the series. A series with just one part is not checked.
    pub(super) parts: Vec<SidePart<'a>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(month: Month) -> Self {
        Self {
            month,
            sets: Vec::new(),
            has_intervals: false,
            has_two_sides: false,
            notices: Vec::new(),
        }
    }

    /// Adds sides that must agree with one another.
    pub(super) fn add(&mut self, sides: Vec<Side<'a>>) {
        self.sets.push(SideSet { sides });
    }

    /// Adds a notice about the month.
    pub(super) fn notify(&mut self, message: Message) {
        self.notices.push(Notice::new(message));
    }

    /// Plans to compare all files of a month, each on the series that belong in its view.
    pub(super) fn between_views(month: Month, revisions: &'a [Revision]) -> Result<Self> {
        let mut sides = Vec::new();
        for revision in revisions {
            let mut side = Side::from_revision(revision, KeyColumn::ALL)?;
            side.limited_to = Some(revision.view());
            sides.push(side);
        }
        let set = SideSet { sides };

        let mut plan = Self::new(month);
        plan.has_two_sides =
            revisions.len() > 1 && set.series().any(|series| series.parts.len() > 1);
        plan.sets.push(set);
        Ok(plan)
    }

    /// Plans to compare each old file of a month with the new file of the same view.
    pub(super) fn between_revisions(
        month: Month,
        old_revisions: &'a [Revision],
        new_dataset: &'a Dataset,
    ) -> Result<Self> {
        let mut plan = Self::new(month);
        for old in old_revisions {
            let left = Side::from_revision(old, KeyColumn::ALL)?;
            let Some(new) = new_dataset.revision(old.view()) else {
                plan.notify(Message::OnlyOld { view: old.view() });
                plan.add(vec![left]);
                continue;
            };

            if old.created() > new.created() {
                plan.notify(Message::RevisionsSwapped {
                    old: FilePath(old.label.to_string()),
                    new: FilePath(new.label.to_string()),
                });
            }

            let mut right = Side::from_revision(new, KeyColumn::ALL)?;
            right.kind = SideKind::Regenerated;
            plan.add(vec![left, right]);
            plan.has_two_sides = true;
        }
        Ok(plan)
    }
}

impl SideSet<'_> {
    /// Returns each series that any of the sides holds, in the order of the keys.
    pub(super) fn series(&self) -> impl Iterator<Item = PlannedSeries<'_>> {
        let mut cursors: Vec<_> = self
            .sides
            .iter()
            .map(|side| side.parts().peekable())
            .collect();
        std::iter::from_fn(move || next_series(&self.sides, &mut cursors))
    }
}

/// Takes the lowest key that any side has left. Each side has a cursor, in the order of its keys.
fn next_series<'a>(
    sides: &'a [Side<'a>],
    cursors: &mut [Peekable<impl Iterator<Item = (&'a SeriesKey, SidePart<'a>)>>],
) -> Option<PlannedSeries<'a>> {
    let key = cursors
        .iter_mut()
        .filter_map(|cursor| cursor.peek().map(|&(key, _)| key))
        .min()?;

    let mut parts = Vec::with_capacity(2);
    for (side, cursor) in sides.iter().zip(cursors) {
        let part = match cursor.next_if(|&(next_key, _)| next_key == key) {
            Some((_, part)) => part,
            None => side.empty_part(),
        };
        if side.should_hold(key) {
            parts.push(part);
        }
    }
    Some(PlannedSeries { key, parts })
}

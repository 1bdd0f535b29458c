//! Which sides must agree on which series.

use std::ops::Range;

use super::side::{Group, Side};
use crate::archive::{Dataset, Revision};
use crate::market::{KeyColumn, Month, SeriesKey, View};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;

/// One month's work.
pub(super) struct Plan<'a> {
    pub(super) month: Month,
    pub(super) sides: Vec<Side<'a>>,
    /// The sides that are compared with one another, from left to right, as ranges in `sides`.
    pub(super) sets: Vec<Range<usize>>,
    /// Where a side should hold only the series of its own view: the view of each.
    pub(super) views: Vec<View>,
    pub(super) has_intervals: bool,
    /// Whether there is anything to compare.
    pub(super) overlaps: bool,
    pub(super) notices: Vec<Notice>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(month: Month) -> Self {
        Self {
            month,
            sides: Vec::new(),
            sets: Vec::new(),
            views: Vec::new(),
            has_intervals: false,
            overlaps: false,
            notices: Vec::new(),
        }
    }

    /// Adds sides that must agree on everything that any of them holds.
    pub(super) fn add(&mut self, sides: impl IntoIterator<Item = Side<'a>>) {
        let first = self.sides.len();
        self.sides.extend(sides);
        self.sets.push(first..self.sides.len());
    }

    /// Each key of a set in order, with the sides that should hold it. With one side it is not checked.
    pub(super) fn series(
        &self,
        set: &Range<usize>,
    ) -> impl Iterator<Item = (&SeriesKey, Vec<(&Side<'a>, Group)>)> {
        let mut rests: Vec<_> = set
            .clone()
            .map(|side| (side, self.sides[side].groups().peekable()))
            .collect();
        std::iter::from_fn(move || {
            let key = rests
                .iter_mut()
                .filter_map(|(_, rest)| Some(rest.peek()?.0))
                .min()?;
            let mut holders = Vec::with_capacity(2);
            for (side, rest) in &mut rests {
                let group = rest
                    .next_if(|(other, _)| *other == key)
                    .map_or(0..0, |(_, group)| group);
                if self.views.get(*side).is_none_or(|view| view.covers(key)) {
                    holders.push((&self.sides[*side], group));
                }
            }
            Some((key, holders))
        })
    }

    pub(super) fn between_views(revisions: &'a [Revision]) -> Result<Self> {
        let mut plan = Self::new(revisions[0].view().month);
        plan.views = revisions.iter().map(Revision::view).collect();
        plan.add(
            revisions
                .iter()
                .map(|revision| Side::hub(revision, KeyColumn::ALL))
                .collect::<Result<Vec<Side<'a>>>>()?,
        );
        let overlaps =
            revisions.len() > 1 && plan.series(&plan.sets[0]).any(|(_, sides)| sides.len() > 1);
        Ok(Self { overlaps, ..plan })
    }

    pub(super) fn between_revisions(older: &'a [Revision], new: &'a Dataset) -> Result<Self> {
        let mut plan = Self::new(older[0].view().month);
        for old in older {
            let left = Side::hub(old, KeyColumn::ALL)?;
            let Some(new) = new.revision(old.view()) else {
                plan.notices
                    .push(Message::OnlyOld { view: old.view() }.into());
                plan.add([left]);
                continue;
            };
            if old.created() > new.created() {
                let [old, new] = [old, new].map(|revision| FilePath(revision.label.to_string()));
                plan.notices
                    .push(Message::RevisionsSwapped { old, new }.into());
            }
            let mut right = Side::hub(new, KeyColumn::ALL)?;
            right.role = "regenerated";
            plan.add([left, right]);
            plan.overlaps = true;
        }
        Ok(plan)
    }
}

pub(super) fn without_older(old: &Dataset, new: &Dataset) -> Vec<Notice> {
    let alone = new
        .revisions()
        .iter()
        .map(Revision::view)
        .filter(|&view| old.revision(view).is_none());
    alone
        .map(|view| Notice::new(Message::OnlyNew { view }).in_month(view.month))
        .collect()
}

//! Which sides must agree on which series.

use std::collections::{BTreeSet, HashMap};

use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::market::{FileType, KeyColumn, Month, SeriesKey, View};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;

/// One month's work.
pub(super) struct Plan<'a> {
    pub(super) month: Month,
    pub(super) sides: Vec<Side<'a>>,
    /// Each series with the sides that should hold it, from left to right. With one side it is not checked.
    pub(super) series: Vec<(SeriesKey, Vec<usize>)>,
    /// Whether there is anything to compare.
    pub(super) overlaps: bool,
    pub(super) notices: Vec<Notice>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(month: Month) -> Self {
        Self { month, sides: Vec::new(), series: Vec::new(), overlaps: false, notices: Vec::new() }
    }

    /// Adds sides that must agree on everything that any of them holds.
    pub(super) fn add(&mut self, sides: impl IntoIterator<Item = Side<'a>>) {
        let first = self.sides.len();
        self.sides.extend(sides);
        let keys: BTreeSet<&SeriesKey> = self.sides[first..].iter().flat_map(Side::keys).collect();
        self.series.extend(keys.into_iter().map(|key| (key.clone(), (first..self.sides.len()).collect())));
    }

    pub(super) fn between_views(revisions: &'a [Revision]) -> Result<Self> {
        let mut plan = Self::new(revisions[0].view().month);
        plan.sides =
            revisions.iter().map(|revision| Side::hub(revision, KeyColumn::ALL)).collect::<Result<_>>()?;
        let views: HashMap<View, usize> = revisions.iter().map(Revision::view).zip(0..).collect();
        for key in plan.sides.iter().flat_map(Side::keys).collect::<BTreeSet<_>>() {
            let holder = |&file_type: &FileType| {
                let view = View::new(file_type, key.party(file_type.receiver_role())?, plan.month);
                if view.covers(key) { views.get(&view).copied() } else { None }
            };
            plan.series.push((key.clone(), FileType::ALL.iter().filter_map(holder).collect()));
        }
        plan.overlaps = plan.series.iter().any(|(_, sides)| sides.len() > 1);
        Ok(plan)
    }

    pub(super) fn between_revisions(older: &'a [Revision], new: &'a Dataset) -> Result<Self> {
        let mut plan = Self::new(older[0].view().month);
        for old in older {
            let left = Side::hub(old, KeyColumn::ALL)?;
            let Some(new) = new.revision(old.view()) else {
                plan.notices.push(Message::OnlyOld { view: old.view() }.into());
                plan.add([left]);
                continue;
            };
            if old.created() > new.created() {
                let [old, new] = [old, new].map(|revision| FilePath(revision.label.to_string()));
                plan.notices.push(Message::RevisionsSwapped { old, new }.into());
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
    let alone = new.revisions().iter().map(Revision::view).filter(|&view| old.revision(view).is_none());
    alone.map(|view| Notice::new(Message::OnlyNew { view }).in_month(view.month)).collect()
}

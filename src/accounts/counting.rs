//! The one rule on which file counts: our own.

use std::collections::{BTreeMap, BTreeSet};

use super::side::Side;
use crate::archive::{Dataset, Revision};
use crate::market::{FileType, Month, Parties, View};
use crate::support::error::Result;

/// Our own files of one month.
#[derive(Clone, Default)]
pub(crate) struct OwnFiles {
    /// The views that have a file, even if this run does not use it.
    pub(crate) present: BTreeSet<View>,
    /// The views that once had a file, which is now deleted or set aside.
    pub(crate) gone: BTreeSet<View>,
}

impl OwnFiles {
    /// Returns our files in each month that has any, for a job that remembers no earlier ones.
    pub(crate) fn by_month(dataset: &Dataset, side: &Side) -> BTreeMap<Month, Self> {
        let mut by_month: BTreeMap<Month, Self> = BTreeMap::new();
        for view in dataset.all_views() {
            if side.owns(view) {
                by_month.entry(view.month).or_default().present.insert(view);
            }
        }
        by_month
    }

    /// Returns the views that give the amount between two parties. There are none if no file of
    /// ours shows it.
    ///
    /// That is the supplier's file, or else the FSP's, or else the shares of all our BRPs together.
    /// Shares are ours only in the months before we had any full file.
    pub(crate) fn counting(&self, parties: Parties) -> Vec<View> {
        let is_suppliers = |view: &View| Some(view.receiver) == parties.supplier;
        if parties.fsp.is_none() {
            let mut views = self.of_type(FileType::Toe03);
            views.retain(is_suppliers);
            return views;
        }

        for views in [&self.present, &self.gone] {
            let of_supplier = views
                .iter()
                .find(|view| view.file_type == FileType::Toe02 && is_suppliers(view));
            let of_fsp = views.iter().find(|view| {
                view.file_type == FileType::Toe01 && Some(view.receiver) == parties.fsp
            });
            if let Some(&view) = of_supplier.or(of_fsp) {
                return vec![view];
            }
        }
        self.of_type(FileType::Toe04)
    }

    /// Returns whether a view's volume between two parties goes into their account.
    pub(crate) fn counts(&self, view: View, parties: Parties) -> bool {
        self.counting(parties).contains(&view)
    }

    /// Returns the files that books or invoices are held against, for a matter that may name only
    /// one of two parties.
    pub(crate) fn behind(&self, parties: Parties) -> Vec<View> {
        if parties.are_both_named() {
            return self.counting(parties);
        }

        let mut views: Vec<View> = self.present.iter().copied().collect();
        views.retain(|&view| view.may_show(parties));
        views
    }

    /// Returns whether a run on this dataset can tell what a view holds now.
    pub(crate) fn is_seen(&self, view: View, dataset: &Dataset) -> bool {
        let is_known = dataset.revision(view).is_some() || self.gone.contains(&view);
        is_known && dataset.filter.keeps_view(view)
    }

    /// Returns the volumes that count among those of the month's revisions, each series once.
    ///
    /// The BRPs' shares become one revision, which has the view of the first.
    pub(super) fn counted(&self, revisions: &[Revision]) -> Result<Vec<Revision>> {
        let has_suppliers_file = !self.of_type(FileType::Toe02).is_empty();

        let mut counted: Vec<Revision> = Vec::new();
        let mut shares: Option<Revision> = None;
        for revision in revisions {
            let view = revision.view();
            if !self.present.contains(&view) {
                continue;
            }

            match view.file_type {
                FileType::Toe01 if has_suppliers_file => {
                    counted.push(revision.with_only(|key| self.counts(view, key.parties()))?);
                }
                FileType::Toe04 => {
                    shares = Some(match shares {
                        Some(earlier) => earlier.together_with(revision)?,
                        None => revision.clone(),
                    });
                }
                _ => counted.push(revision.clone()),
            }
        }

        counted.extend(shares);
        Ok(counted)
    }

    fn of_type(&self, file_type: FileType) -> Vec<View> {
        let views = self.present.union(&self.gone).copied();
        views.filter(|view| view.file_type == file_type).collect()
    }
}

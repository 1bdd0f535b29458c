//! Which of our files are there, which are gone, and which were only cleared away.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::accounts::{OwnFiles, Side};
use crate::archive::Dataset;
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{Ledger, layout};
use crate::market::{Month, View};
use crate::support::error::Result;

/// The files of this run, beside those that the results folder remembers.
pub(super) struct FileHistory<'a> {
    pub(super) out: &'a Path,
    pub(super) dataset: &'a Dataset,
    pub(super) ledger: &'a Ledger,
    /// The files of earlier months may be deleted.
    pub(super) since: Option<Month>,
}

impl FileHistory<'_> {
    /// Returns our files by month. In each of `months`, those that are gone are among them.
    pub(super) fn own_files(
        &self,
        months: &[Month],
        side: &Side,
    ) -> Result<BTreeMap<Month, OwnFiles>> {
        let mut by_month = OwnFiles::by_month(self.dataset, side);
        for &month in months {
            let own_files = by_month.entry(month).or_default();
            for view in self.ledger.views_of(month) {
                if !side.owns(view) || own_files.present.contains(&view) {
                    continue;
                }

                // A view that is present, but not in the dataset, keeps its amounts.
                if !self.dataset.filter.keeps_view(view) || self.is_cleared_away(view)? {
                    own_files.present.insert(view);
                } else {
                    own_files.gone.insert(view);
                }
            }
        }
        Ok(by_month)
    }

    /// Returns whether a month's last revision was cleared away while an earlier one was left.
    ///
    /// Such a month must stay as it is, or its amounts would go back to the earlier revision.
    pub(super) fn has_only_leftovers(&self, month: Month) -> Result<bool> {
        if self.since.is_none_or(|since| month >= since) {
            return Ok(false);
        }

        let mut is_any_replaced = false;
        for revision in self.dataset.of_month(month) {
            let view = revision.view();
            let was_priced = !self.ledger.last_files_of(view).is_empty();
            is_any_replaced |= was_priced && self.is_cleared_away(view)?;
        }
        if !is_any_replaced {
            return Ok(false);
        }

        let Some(record) = MonthRecord::last_in(&layout::month_folder(self.out, month)) else {
            return Ok(false);
        };
        let known: BTreeSet<String> = record.inputs.into_iter().map(|file| file.sha256).collect();
        Ok(self.digests_in(month)?.is_subset(&known))
    }

    /// Returns whether a view lies before `since`, and the files that it was priced from are not
    /// all there. A file that is set aside is still there.
    fn is_cleared_away(&self, view: View) -> Result<bool> {
        if self.since.is_none_or(|since| view.month >= since) {
            return Ok(false);
        }

        let digests = self.digests_in(view.month)?;
        let recorded = self.ledger.last_files_of(view);
        Ok(recorded.is_empty() || !recorded.iter().all(|&digest| digests.contains(digest)))
    }

    fn digests_in(&self, month: Month) -> Result<BTreeSet<String>> {
        let mut digests = BTreeSet::new();
        for file in self.dataset.file_numbers() {
            if self.dataset.months_of(file).contains(&month) {
                digests.insert(self.dataset.files[file].sha256()?);
            }
        }
        Ok(digests)
    }
}

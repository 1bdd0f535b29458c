//! Which of our files are there, which are gone, and which were only cleared away.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::archive_files::months_to_close;
use crate::accounts::{OwnFiles, Ownership, Side, StepState};
use crate::archive::Dataset;
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{Ledger, layout};
use crate::market::{EnterpriseNumber, Month, View};
use crate::notice::Step;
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
    /// Returns the months of the files, without those that must stay as they are.
    pub(super) fn months_to_work_out(&self) -> Result<Vec<Month>> {
        let mut months = Vec::new();
        for month in months_to_close(self.dataset)? {
            if !self.has_only_leftovers(month)? {
                months.push(month);
            }
        }
        Ok(months)
    }

    /// Decides who we are, and what is ours among the files of these months.
    pub(super) fn ownership(&self, we: &[EnterpriseNumber], months: &[Month]) -> Result<Ownership> {
        let side = Side::decide(we, Some(&self.ledger.side()), self.dataset)?;
        let own_files = self.own_files(months, &side)?;
        Ownership::new(self.dataset, side, own_files)
    }

    /// Returns our files by month. In each of `months`, those that are gone are among them.
    fn own_files(&self, months: &[Month], side: &Side) -> Result<BTreeMap<Month, OwnFiles>> {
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
    fn has_only_leftovers(&self, month: Month) -> Result<bool> {
        if !self.is_before_since(month) {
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

    /// Returns the months before `since` that have no files left to work out, but whose folder
    /// still says that a file is lost or unusable. Nothing else could ever end that.
    pub(super) fn months_to_release(&self, worked_out: &[Month]) -> Vec<Month> {
        if !self.dataset.filter.keeps_all_of(None) {
            return Vec::new();
        }

        let mut months = Vec::new();
        for written in layout::written_months(self.out) {
            let month = written.month;
            let is_cleared = self.is_before_since(month) && !worked_out.contains(&month);
            if !is_cleared || !self.dataset.filter.keeps_month(month) {
                continue;
            }

            let record = MonthRecord::current_in(&written.folder);
            let is_stuck = record
                .is_none_or(|record| record.state_of(Step::Validate) == Some(StepState::Findings));
            if is_stuck {
                months.push(month);
            }
        }
        months
    }

    fn is_before_since(&self, month: Month) -> bool {
        self.since.is_some_and(|since| month < since)
    }

    /// Returns whether a view lies before `since`, and the files that it was priced from are not
    /// all there. A file that is set aside is still there.
    fn is_cleared_away(&self, view: View) -> Result<bool> {
        if !self.is_before_since(view.month) {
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

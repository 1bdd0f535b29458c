//! What is ours among the files of a job.

use std::collections::BTreeMap;

use super::counting::OwnFiles;
use super::side::{Side, SideSource};
use crate::archive::Dataset;
use crate::invoices::Market;
use crate::market::{EnterpriseNumber, FileType, Month, Parties, View};
use crate::notice::{Message, Notice};
use crate::support::error::Result;

/// Who we are, which files are ours, and the volumes in them that count.
pub(crate) struct Ownership {
    pub(crate) side: Side,
    own_files: BTreeMap<Month, OwnFiles>,
    /// Books and invoices are held against this, since it has no energy twice.
    pub(crate) counted: Dataset,
}

impl Ownership {
    pub(crate) fn new(
        dataset: &Dataset,
        side: Side,
        own_files: BTreeMap<Month, OwnFiles>,
    ) -> Result<Self> {
        let mut revisions = Vec::new();
        for (&month, of_month) in &own_files {
            revisions.extend(of_month.counted(dataset.of_month(month))?);
        }

        Ok(Self {
            side,
            own_files,
            counted: dataset.with_revisions(revisions),
        })
    }

    /// Goes by the setting `we` and the files alone, for a job that has no results folder.
    pub(crate) fn without_memory(dataset: &Dataset, we: &[EnterpriseNumber]) -> Result<Self> {
        let side = Side::decide(we, None, dataset)?;
        let own_files = OwnFiles::by_month(dataset, &side);
        Self::new(dataset, side, own_files)
    }

    /// Holds a table against all the files, or against those that count if its rows cannot tell
    /// the files apart. That is for a job that says of each file how it compares.
    ///
    /// Such a job remembers no side, so only `we` chooses between a supplier's file and an FSP's.
    pub(crate) fn compare_with_table<T>(
        &self,
        dataset: &Dataset,
        compare: impl Fn(&Dataset) -> Result<T>,
    ) -> Result<(T, Option<Notice>)> {
        let error = match compare(dataset) {
            Ok(outcome) => return Ok((outcome, None)),
            Err(error) => error,
        };

        let is_side_in_doubt =
            dataset.has_type(FileType::Toe01) && dataset.has_type(FileType::Toe02);
        let can_choose = self.side.source == SideSource::Stated
            || (dataset.has_type(FileType::Toe04) && !is_side_in_doubt);
        if !can_choose || self.counted.revisions().is_empty() {
            return Err(error);
        }

        let outcome = compare(&self.counted)?;
        Ok((outcome, Some(Notice::new(Message::OwnFilesCompared {}))))
    }

    pub(crate) fn own_files(&self, month: Month) -> OwnFiles {
        self.own_files.get(&month).cloned().unwrap_or_default()
    }

    /// Returns whether a view's volume between two parties goes into their account.
    pub(crate) fn counts(&self, view: View, parties: Parties) -> bool {
        let of_month = self.own_files.get(&view.month);
        of_month.is_some_and(|own_files| own_files.counts(view, parties))
    }

    /// Returns what tells the parties of an e-invoice, which is all the files and who we are.
    pub(crate) fn market<'a>(&'a self, dataset: &'a Dataset) -> Market<'a> {
        Market {
            dataset,
            we: &self.side.numbers,
        }
    }
}

//! What the monthly job gives back.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::accounts::{MonthResult, StepState};
use crate::market::{Filter, Month};
use crate::notice::{Language, Notice};

/// The outcome of [`close`](crate::close()).
// Callers may serialise this, so the names of its private fields are a promise too.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CloseReport {
    /// The months that the files are about.
    pub months: Vec<Month>,
    /// The path of each month's report.
    pub pages: Vec<PathBuf>,
    /// Everything that was left out, assumed or found. Each matter is listed once.
    pub notices: Vec<Notice>,
    pub(crate) files: usize,
    #[serde(skip)]
    pub(crate) unchanged: usize,
    pub(crate) open_elsewhere: usize,
    /// Whether the results went into a folder, where its notices can be accepted.
    pub(crate) has_folder: bool,
    /// The months in which a step had nothing to work on, by the step and its reason.
    pub(crate) not_done: BTreeMap<String, Vec<Month>>,
}

/// A step of the monthly job that had nothing to work on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct SkippedStep {
    /// The step and the reason, such as `settle (no contracts were given)`.
    pub description: String,
    /// The months in which the step was skipped for that reason.
    pub months: Vec<Month>,
}

/// What one month adds to a [`CloseReport`].
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct MonthSummary {
    pub(super) month: Month,
    files: usize,
    pub(super) notices: Vec<Notice>,
    /// The steps that had nothing to work on, each with its reason.
    not_done: Vec<String>,
}

impl MonthSummary {
    pub(super) fn of(result: &MonthResult) -> Self {
        // The report has the job's notices already, which include those about what is absent.
        let mut notices = result.notices.clone();
        notices.retain(|notice| notice.month.is_some() && !notice.is_absence());

        let mut not_done = Vec::new();
        for verdict in result.verdicts(Language::English) {
            if verdict.state == StepState::NotDone && !result.is_blocked() {
                not_done.push(format!("{} ({})", verdict.step, verdict.message));
            }
        }

        Self {
            month: result.month,
            files: result.current_files().count(),
            notices,
            not_done,
        }
    }
}

impl CloseReport {
    /// Returns true if a person must act on any of the notices.
    pub fn needs_attention(&self) -> bool {
        self.notices.iter().any(Notice::needs_attention)
    }

    /// Returns the months that were not compared with the books, although books were given.
    pub fn not_compared(&self) -> Vec<Month> {
        self.notices
            .iter()
            .filter(|notice| notice.is_about_uncompared_books())
            .filter_map(|notice| notice.month)
            .collect()
    }

    /// Returns the months that should have a file of ours and have none, unless that is accepted.
    pub fn without_file(&self) -> Vec<Month> {
        let missing = self
            .notices
            .iter()
            .filter(|notice| notice.is_about_missing_file());
        let months: BTreeSet<Month> = missing.filter_map(|notice| notice.month).collect();
        months.into_iter().collect()
    }

    /// Returns how many ToE files were used, or should have been and could not be.
    ///
    /// Copies and superseded files do not count. An unusable file whose month is unknown counts
    /// once in each month.
    pub fn file_count(&self) -> usize {
        self.files
    }

    /// Returns how many months were not written again, because nothing in them had changed.
    pub fn unchanged_months(&self) -> usize {
        self.unchanged
    }

    /// Returns how many notices in the results folder need attention, but lie outside the filter.
    ///
    /// They are not among this report's [`notices`](Self::notices).
    pub fn open_outside_filter(&self) -> usize {
        self.open_elsewhere
    }

    /// Returns the steps that had nothing to work on, in the order of their descriptions.
    ///
    /// A month that an unusable file blocks is not listed here, because it has a notice.
    pub fn skipped_steps(&self) -> Vec<SkippedStep> {
        let mut steps = Vec::new();
        for (description, months) in &self.not_done {
            steps.push(SkippedStep {
                description: description.clone(),
                months: months.clone(),
            });
        }
        steps
    }

    /// Starts a report with the notices about the job as a whole.
    pub(super) fn new(notices: Vec<Notice>) -> Self {
        Self {
            notices,
            ..Self::default()
        }
    }

    pub(super) fn add_month(&mut self, summary: MonthSummary) {
        self.months.push(summary.month);
        self.files += summary.files;
        self.notices.extend(summary.notices);

        for description in summary.not_done {
            let months = self.not_done.entry(description).or_default();
            months.push(summary.month);
        }
    }

    /// Adds what else needs attention in the results folder, and puts the largest amount first.
    pub(super) fn add_rest_of_folder(&mut self, folder_notices: Vec<Notice>, filter: &Filter) {
        let known_ids: HashSet<String> = self.notices.iter().map(Notice::id).collect();
        for notice in folder_notices {
            if !notice.needs_attention() || known_ids.contains(&notice.id()) {
                continue;
            }
            let is_month_inside = notice.month.is_none_or(|month| filter.keeps_month(month));
            if is_month_inside && filter.keeps_all_of(notice.parties) {
                self.notices.push(notice);
            } else {
                self.open_elsewhere += 1;
            }
        }

        self.has_folder = true;
        self.notices
            .sort_by_key(|notice| Reverse(notice.amount.map(|amount| amount.abs())));
    }
}

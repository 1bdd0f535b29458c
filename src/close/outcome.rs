//! What the monthly job gives back.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::market::Month;
use crate::notice::{Language, Notice};
use crate::report::review::{Review, State};

/// The outcome of [`close`](crate::close()).
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CloseReport {
    /// The months of the files.
    pub months: Vec<Month>,
    /// Each month's report.
    pub pages: Vec<PathBuf>,
    /// Everything that was left out, assumed or found, each matter once.
    pub notices: Vec<Notice>,
    pub(crate) files: usize,
    /// The months in which a step had nothing to work on, by the step and its reason.
    pub(crate) not_done: BTreeMap<String, Vec<Month>>,
}

impl CloseReport {
    pub(super) fn new(notices: Vec<Notice>) -> Self {
        Self { notices, ..Self::default() }
    }

    pub(super) fn add(&mut self, review: &Review<'_>) {
        self.months.push(review.month);
        self.files += review.current_files().count();
        self.notices.extend(review.notices.iter().filter(|notice| notice.month.is_some()).cloned());
        for verdict in review.verdicts(Language::English) {
            if verdict.state == State::NotDone && review.revisions.is_some() {
                self.not_done
                    .entry(format!("{} ({})", verdict.step, verdict.message))
                    .or_default()
                    .push(review.month);
            }
        }
    }

    /// Whether a person must act on any of the notices.
    pub fn needs_attention(&self) -> bool {
        self.notices.iter().any(Notice::needs_attention)
    }
}

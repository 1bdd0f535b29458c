//! What the monthly job gives back.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::market::{Filter, Month};
use crate::notice::{Language, Message, Notice};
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
    /// How many months were not written again.
    #[serde(skip)]
    pub(crate) unchanged: usize,
    /// How many notices that need attention lie outside the filter.
    pub(crate) open_elsewhere: usize,
    pub(crate) has_folder: bool,
    /// The months in which a step had nothing to work on, by the step and its reason.
    pub(crate) not_done: BTreeMap<String, Vec<Month>>,
}

impl CloseReport {
    pub(super) fn new(notices: Vec<Notice>) -> Self {
        Self {
            notices,
            ..Self::default()
        }
    }

    pub(super) fn add(&mut self, review: &Review<'_>) {
        self.months.push(review.month);
        self.files += review.current_files().count();
        self.notices.extend(
            review
                .notices
                .iter()
                .filter(|notice| notice.month.is_some())
                .cloned(),
        );
        for verdict in review.verdicts(Language::English) {
            if verdict.state == State::NotDone && review.revisions.is_some() {
                self.not_done
                    .entry(format!("{} ({})", verdict.step, verdict.message))
                    .or_default()
                    .push(review.month);
            }
        }
    }

    /// Adds what needs attention in the rest of the results folder.
    pub(super) fn add_standing(&mut self, all: Vec<Notice>, filter: &Filter) {
        let known: HashSet<String> = self.notices.iter().map(Notice::id).collect();
        for notice in all
            .into_iter()
            .filter(|notice| notice.needs_attention() && !known.contains(&notice.id()))
        {
            if notice.month.is_none_or(|month| filter.keeps_month(month))
                && filter.keeps_all_of(notice.parties)
            {
                self.notices.push(notice);
            } else {
                self.open_elsewhere += 1;
            }
        }
        self.has_folder = true;
        self.notices
            .sort_by_key(|notice| Reverse(notice.amount.map(|amount| amount.abs())));
    }

    /// Whether the same inputs would surely give this outcome again, and say all that this run has said.
    pub(super) fn is_repeatable(&self) -> bool {
        let is_passing = |notice: &Notice| {
            !notice.can_be_accepted()
                || matches!(
                    notice.message,
                    Message::CreatedInFuture { .. }
                        | Message::HubFileChanged { .. }
                        | Message::LedgerCut {}
                )
        };
        !self.notices.iter().any(is_passing)
    }

    /// The months that books were given for, but not compared with.
    pub fn not_compared(&self) -> Vec<Month> {
        let is_open = |notice: &&Notice| {
            matches!(notice.message, Message::BooksMissing { .. }) && notice.accepted.is_none()
        };
        self.notices
            .iter()
            .filter(is_open)
            .filter_map(|notice| notice.month)
            .collect()
    }

    /// Whether a person must act on any of the notices.
    pub fn needs_attention(&self) -> bool {
        self.notices.iter().any(Notice::needs_attention)
    }
}

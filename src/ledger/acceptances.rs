//! Accepting notices, taking that back, and finding out which notices are accepted.

use std::collections::HashSet;

use super::entry::{AcceptedNotice, Entry, now};
use super::file::Ledger;
use crate::notice::{Acceptance, Message, Notice};

/// An acceptance that has not been taken back, with its position in the ledger.
pub(super) struct RecordedAcceptance<'a> {
    pub(super) position: usize,
    entry: &'a AcceptedNotice,
}

impl RecordedAcceptance<'_> {
    /// Returns the notice as it was then, marked as accepted.
    pub(super) fn notice(&self) -> Notice {
        let mut notice = self.entry.notice.clone();
        notice.accepted = Some(self.acceptance());
        notice
    }

    fn acceptance(&self) -> Acceptance {
        Acceptance {
            recorded: self.entry.recorded,
            reason: self.entry.reason.clone(),
        }
    }
}

impl Ledger {
    /// Accepts a notice as it is now.
    pub(crate) fn accept(&mut self, notice: &Notice, reason: &str) {
        self.entries.push(Entry::Accepted(AcceptedNotice {
            id: notice.id(),
            state: notice.details_digest(),
            recorded: now(),
            reason: reason.into(),
            notice: notice.clone(),
        }));
    }

    /// Takes back the acceptances of a notice's id, the newest first, until none holds for it.
    pub(crate) fn reopen(&mut self, notice: &Notice) {
        while self.acceptance_of(notice).is_some() {
            self.entries.push(Entry::Reopened {
                id: notice.id(),
                recorded: now(),
            });
        }
    }

    /// Marks the notices that were accepted as they are now, and unmarks the others.
    pub(crate) fn mark_accepted(&self, notices: &mut [Notice]) {
        // Most notices were never accepted, and this spares them a search of the ledger.
        let mut accepted_ids = HashSet::new();
        for entry in &self.entries {
            if let Entry::Accepted(accepted) = entry {
                accepted_ids.insert(&accepted.id);
            }
        }

        for notice in notices {
            // A changed amount comes from the ledger, with its status.
            if matches!(notice.message, Message::AmountChanged { .. }) {
                continue;
            }
            notice.accepted = if accepted_ids.contains(&notice.id()) {
                self.acceptance_of(notice)
            } else {
                None
            };
        }
    }

    /// Returns the last acceptance that holds for a notice as it is now.
    fn acceptance_of(&self, notice: &Notice) -> Option<Acceptance> {
        let state = notice.details_digest();
        self.acceptances(&notice.id())
            .iter()
            .rfind(|recorded| recorded.entry.state == state)
            .map(RecordedAcceptance::acceptance)
    }

    /// Returns the acceptances of an id that have not been taken back, the oldest first.
    pub(super) fn acceptances(&self, notice_id: &str) -> Vec<RecordedAcceptance<'_>> {
        let mut acceptances = Vec::new();
        for (position, entry) in self.entries.iter().enumerate() {
            match entry {
                Entry::Accepted(entry) if entry.id == notice_id => {
                    acceptances.push(RecordedAcceptance { position, entry });
                }
                Entry::Reopened { id, .. } if id == notice_id => {
                    acceptances.pop();
                }
                _ => {}
            }
        }
        acceptances
    }
}

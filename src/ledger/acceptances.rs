//! Accepting notices, taking that back, and finding out which notices are accepted.

use std::collections::HashMap;

use super::entry::{AcceptedNotice, Entry, Reopening, now};
use super::file::Ledger;
use crate::notice::{Acceptance, Notice};

/// An acceptance that has not been taken back, with its position in the ledger.
#[derive(Clone, Copy)]
pub(super) struct RecordedAcceptance<'a> {
    pub(super) position: usize,
    pub(super) entry: &'a AcceptedNotice,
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
            by: self.entry.by.clone(),
        }
    }
}

/// The acceptances that have not been taken back, by id and the oldest first.
#[derive(Default)]
pub(super) struct Acceptances<'a> {
    by_id: HashMap<&'a str, Vec<RecordedAcceptance<'a>>>,
}

impl<'a> Acceptances<'a> {
    /// Returns the acceptances under either id that a notice may have had, the oldest first.
    pub(super) fn of_matter(&self, notice: &Notice) -> Vec<RecordedAcceptance<'a>> {
        let mut acceptances = Vec::new();
        for id in [notice.id_without_regime(), notice.id_with_regime()] {
            acceptances.extend(self.by_id.get(id.as_str()).into_iter().flatten());
        }
        acceptances.sort_by_key(|recorded: &RecordedAcceptance<'_>| recorded.position);
        acceptances
    }

    /// Returns the last acceptance that holds for a notice as it is now.
    fn holding_for(&self, notice: &Notice) -> Option<RecordedAcceptance<'a>> {
        let acceptances = self.of_matter(notice);
        if acceptances.is_empty() {
            return None;
        }

        let state = notice.details_digest();
        acceptances.into_iter().rfind(|recorded| {
            let accepted = recorded.entry;
            let is_same = accepted.state == state && accepted.notice.regime == notice.regime;
            is_same || notice.former_digest.as_ref() == Some(&accepted.state)
        })
    }

    fn take_back(&mut self, reopening: &Reopening) {
        let Some(of_id) = self.by_id.get_mut(reopening.id.as_str()) else {
            return;
        };
        let is_meant = |recorded: &RecordedAcceptance<'_>| match &reopening.state {
            Some(state) => recorded.entry.state == *state,
            None => true,
        };
        if let Some(index) = of_id.iter().rposition(is_meant) {
            of_id.remove(index);
        }
    }
}

impl Ledger {
    /// Accepts a notice as it is now.
    pub(crate) fn accept(&mut self, notice: &Notice, reason: &str, by: Option<&str>) {
        self.entries.push(Entry::Accepted(AcceptedNotice {
            id: notice.id(),
            state: notice.details_digest(),
            recorded: now(),
            reason: reason.into(),
            by: by.map(String::from),
            notice: notice.clone(),
        }));
    }

    /// Takes back every acceptance that holds for a notice.
    pub(crate) fn reopen(&mut self, notice: &Notice) {
        while let Some(recorded) = self.acceptances().holding_for(notice) {
            let reopening = Reopening {
                id: recorded.entry.id.clone(),
                state: Some(recorded.entry.state.clone()),
                recorded: now(),
            };
            self.entries.push(Entry::Reopened(reopening));
        }
    }

    /// Marks the notices that were accepted as they are now, and unmarks the others.
    pub(crate) fn mark_accepted(&self, notices: &mut [Notice]) {
        let acceptances = self.acceptances();
        for notice in notices {
            // A changed amount comes from the ledger, with its status.
            if !notice.is_changed_amount() {
                let holding = acceptances.holding_for(notice);
                notice.accepted = holding.map(|recorded| recorded.acceptance());
            }
        }
    }

    /// Returns how often the matter of each of these notices was accepted, by the notice's id.
    #[cfg(feature = "mail")]
    pub(crate) fn count_acceptances<'a>(
        &self,
        notices: impl Iterator<Item = &'a Notice>,
    ) -> HashMap<String, usize> {
        let acceptances = self.acceptances();

        let mut counts = HashMap::new();
        for notice in notices {
            // Each regime between two parties is a matter of its own.
            let mut of_matter = acceptances.of_matter(notice);
            of_matter.retain(|recorded| recorded.entry.notice.regime == notice.regime);
            counts.insert(notice.id(), of_matter.len());
        }
        counts
    }

    pub(super) fn acceptances(&self) -> Acceptances<'_> {
        let mut acceptances = Acceptances::default();
        for (position, entry) in self.entries.without_month() {
            match entry {
                Entry::Accepted(entry) => {
                    let of_id = acceptances.by_id.entry(&entry.id).or_default();
                    of_id.push(RecordedAcceptance { position, entry });
                }
                Entry::Reopened(reopening) => acceptances.take_back(reopening),
                _ => {}
            }
        }
        acceptances
    }
}

//! Digests of the ledger's file, which show whether anything in it has changed for one month.

use std::collections::BTreeMap;

use super::entry::Entry;
use crate::market::Month;
use crate::support::hash::Fingerprint;

/// A digest of the saved entries about each month, and under `None` of those about every month.
#[derive(Default, Clone)]
pub(super) struct SavedDigests(BTreeMap<Option<Month>, Fingerprint>);

impl SavedDigests {
    /// Adds an entry as its line in the file. Its position counts too, since notices have that.
    pub(super) fn add(&mut self, position: usize, entry: &Entry, json: &[u8]) {
        let month = match entry {
            Entry::Accepted(accepted) => accepted.notice.month,
            _ => entry.month(),
        };

        let digest = self.0.entry(month).or_default();
        digest.add_bytes(&position.to_le_bytes());
        digest.add_bytes(json);
    }

    pub(super) fn of_month(&self, month: Month) -> String {
        let of_this_month = self.0.get(&Some(month)).map(Fingerprint::text);
        let of_every_month = self.0.get(&None).map(Fingerprint::text);
        Fingerprint::default()
            .add(&(of_this_month, of_every_month))
            .text()
    }
}

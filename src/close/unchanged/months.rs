//! Skipping the work on a month, because a run has done it and nothing has changed since.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::run::{forbids_repeating, is_month_intact};
use crate::close::outcome::MonthSummary;
use crate::ledger::{Ledger, layout};
use crate::market::Month;
use crate::notice::Notice;
use crate::support::hash::Fingerprint;

/// The name of the entry in the cache.
const ENTRY: &str = "months";

/// Everything that working out a month, recording it and writing it starts from.
pub(in crate::close) struct MonthState<'a> {
    pub(in crate::close) month: Month,
    /// This comes from [`MonthInputs`](super::MonthInputs).
    pub(in crate::close) inputs_digest: &'a str,
    /// What is absent depends on the date, so every run judges that anew.
    pub(in crate::close) absences: Vec<Notice>,
    /// The ledger must have been saved.
    pub(in crate::close) ledger: &'a Ledger,
}

/// The months as earlier runs left them.
pub(in crate::close) struct KnownMonths<'a> {
    out: &'a Path,
    months: BTreeMap<Month, KnownMonth>,
}

#[derive(Serialize, Deserialize)]
struct KnownMonth {
    /// A digest of the month's state after the run.
    digest: String,
    summary: MonthSummary,
}

impl<'a> KnownMonths<'a> {
    pub(in crate::close) fn read(out: &'a Path) -> Self {
        let entry = layout::cache(out).read(ENTRY);
        let months = entry.and_then(|entry| serde_json::from_reader(entry).ok());
        Self {
            out,
            months: months.unwrap_or_default(),
        }
    }

    /// Makes the next run work out every month.
    #[cfg(feature = "web")]
    pub(in crate::close) fn forget(out: &Path) {
        layout::cache(out).remove(ENTRY);
    }

    /// Returns what the last run said of a month, if that run left it in this very state.
    pub(in crate::close) fn summary_of(&self, state: &MonthState<'_>) -> Option<MonthSummary> {
        let known = self.months.get(&state.month)?;
        let is_same = known.digest == self.digest(state)? && is_month_intact(self.out, state.month);
        is_same.then(|| known.summary.clone())
    }

    /// Remembers a month that has been written, unless a later run might say otherwise of it.
    pub(in crate::close) fn remember(&mut self, state: &MonthState<'_>, summary: MonthSummary) {
        self.months.remove(&state.month);
        if summary.notices.iter().any(forbids_repeating) {
            return;
        }

        if let Some(digest) = self.digest(state) {
            let known = KnownMonth { digest, summary };
            self.months.insert(state.month, known);
        }
    }

    pub(in crate::close) fn write(&self) {
        let cache = layout::cache(self.out);
        cache.store(ENTRY, |out| Ok(serde_json::to_writer(out, &self.months)?));
    }

    /// Returns `None` for a month that has no record.
    fn digest(&self, state: &MonthState<'_>) -> Option<String> {
        let folder = layout::month_folder(self.out, state.month);
        let record = fs::read(folder.join(layout::RECORD)).ok()?;
        let ledger = state.ledger;

        Some(
            Fingerprint::default()
                .add(&(state.inputs_digest, &state.absences))
                .add(&(ledger.saved_digest(state.month), &ledger.notices))
                .add_bytes(&record)
                .text(),
        )
    }
}

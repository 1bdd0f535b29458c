//! The lines and the old files behind a changed amount.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::entry::{Cause, LineId, LineVersion};
use super::file::{RecordedInputs, RecordedVersion, latest_before};
use crate::accounts::{LineChange, OldFiles};
use crate::market::{Regime, View};
use crate::notice::Word;
use crate::settle::StatementLine;

/// The part of the ledger that one changed amount is about.
pub(super) struct ChangedPart {
    pub(super) regime: Option<Regime>,
    pub(super) views: BTreeSet<View>,
    pub(super) causes: BTreeSet<Cause>,
    /// This starts at the inputs of the run that first found the change.
    pub(super) positions: Range<usize>,
}

impl ChangedPart {
    fn is_changed_by(&self, version: &LineVersion) -> bool {
        let line = &version.line;
        let is_in_account = line.key.regime == self.regime && self.views.contains(&line.view);

        // The lines of a share that has joined are new to the ledger, and a change all the same.
        let has_joined =
            self.causes.contains(&Cause::FileAdded) && version.causes == [Cause::FirstRecorded];
        is_in_account && (version.change_eur.is_some() || has_joined)
    }

    /// Returns each changed line once, as it stands at the end of the part.
    ///
    /// `versions` are all those of the account's lines in the month.
    pub(super) fn changed_lines(&self, versions: &[RecordedVersion<'_>]) -> Vec<LineChange> {
        let mut causes_by_line: BTreeMap<LineId<'_>, BTreeSet<Cause>> = BTreeMap::new();
        for recorded in versions {
            let version = recorded.version;
            if self.positions.contains(&recorded.position) && self.is_changed_by(version) {
                let causes = causes_by_line.entry(version.line_id()).or_default();
                causes.extend(&version.causes);
            }
        }

        let before = latest_before(versions.iter().copied(), self.positions.start);
        let after = latest_before(versions.iter().copied(), self.positions.end);

        let mut lines = Vec::new();
        for (id, mut causes) in causes_by_line {
            if causes.remove(&Cause::FirstRecorded) {
                causes.insert(Cause::FileAdded);
            }
            if let Some(latest) = after.get(&id) {
                lines.push(LineChange {
                    line: latest.line.clone(),
                    old_amount: before.get(&id).and_then(|old| old.line.amount),
                    causes: cause_words(&causes),
                });
            }
        }
        lines
    }

    /// Returns the files that the changed lines were priced from before the part starts.
    pub(super) fn files_before(
        &self,
        runs: &[RecordedInputs<'_>],
        changes: &[LineChange],
    ) -> Vec<OldFiles> {
        let mut line_by_view: BTreeMap<View, &StatementLine> = BTreeMap::new();
        for change in changes {
            line_by_view.insert(change.line.view, &change.line);
        }

        let start = self.positions.start;
        let mut old_files = Vec::new();
        for (view, line) in line_by_view {
            let last_run = runs
                .iter()
                .find(|run| run.position < start && run.inputs.covers(view, &line.key));
            if let Some(files) = last_run.and_then(|run| run.inputs.files_of(view)) {
                let sha256s = files.iter().map(|file| file.sha256.clone()).collect();
                old_files.push(OldFiles { view, sha256s });
            }
        }
        old_files
    }
}

pub(super) fn cause_words(causes: &BTreeSet<Cause>) -> Vec<Word> {
    causes
        .iter()
        .map(|cause| Word(cause.name().into()))
        .collect()
}

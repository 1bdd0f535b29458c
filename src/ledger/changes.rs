//! How the amount between two parties has changed since a change was last accepted.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use rust_decimal::Decimal;

use super::acceptances::RecordedAcceptance;
use super::entry::{Cause, LineId, LineVersion};
use super::file::{END, Ledger};
use crate::accounts::{AmountChange, LineChange, OldFiles};
use crate::market::{FileType, Month, Parties, View};
use crate::notice::{Message, Notice, Place, Step, Word};
use crate::settle::StatementLine;

/// The types of file whose change may count. Of two that changed equally, the later one here does.
const FILE_TYPES: [FileType; 4] = [
    FileType::Toe04,
    FileType::Toe03,
    FileType::Toe01,
    FileType::Toe02,
];

impl Ledger {
    /// Returns a change for each two parties that have had one in a month.
    ///
    /// That is their open change, or else the one that was last accepted.
    pub(crate) fn changes(&self, month: Month) -> Vec<AmountChange> {
        let mut positions_by_parties: BTreeMap<Parties, Vec<usize>> = BTreeMap::new();
        for recorded in self.versions_of(month) {
            if recorded.version.needs_attention {
                let parties = recorded.version.line.key.parties();
                let positions = positions_by_parties.entry(parties).or_default();
                positions.push(recorded.position);
            }
        }

        let mut changes = Vec::new();
        for (parties, positions) in positions_by_parties {
            let history = PartiesHistory {
                ledger: self,
                month,
                parties,
            };
            changes.extend(history.last_change(&positions));
        }
        changes
    }
}

/// The part of the ledger that is about two parties in one month.
struct PartiesHistory<'a> {
    ledger: &'a Ledger,
    month: Month,
    parties: Parties,
}

impl<'a> PartiesHistory<'a> {
    /// `positions` are those of the versions that need attention.
    fn last_change(&self, positions: &[usize]) -> Option<AmountChange> {
        let mut acceptances = self.ledger.acceptances().of_matter(&self.notice_id());
        if let Some(first) = first_after(positions, acceptances.last()) {
            return Some(self.change_within(first..END));
        }

        let accepted = acceptances.pop()?;
        let lines = match first_after(positions, acceptances.last()) {
            Some(first) => self.change_within(first..accepted.position).lines,
            None => Vec::new(),
        };
        Some(AmountChange {
            notice: accepted.notice(),
            lines,
            old_files: Vec::new(),
        })
    }

    /// Sums up the change from the run that recorded the first of these positions, to their end.
    fn change_within(&self, positions: Range<usize>) -> AmountChange {
        let start = self.start_of_run(positions.start);
        let change = self.change_that_counts(start..positions.end);

        let before = self.ledger.latest_versions(self.month, start);
        let after = self.ledger.latest_versions(self.month, positions.end);
        let lines = change.lines(&before, &after);

        let new_amount: Decimal = after
            .values()
            .filter(|version| self.concerns(version))
            .filter(|version| version.line.view.file_type == change.file_type)
            .filter_map(|version| version.line.amount)
            .sum();
        let mut notice = self.notice(Message::AmountChanged {
            old: new_amount - change.euros(),
            new: new_amount,
            causes: cause_words(&change.versions),
        });
        notice.amount = Some(change.euros());
        notice.place = change.counterparty();
        // An acceptance stores a digest of this, so it must stay the position of the run's inputs.
        notice.evidence = start.to_string();

        AmountChange {
            notice,
            old_files: self.files_before(start, &lines),
            lines,
        }
    }

    /// Returns the position of the inputs that the version at `position` was priced from.
    fn start_of_run(&self, position: usize) -> usize {
        let runs = self.ledger.inputs_of(self.month);
        let run = runs.iter().find(|run| run.position < position);
        run.map_or(0, |run| run.position)
    }

    /// Files of several types show the same energy, so only the type that changed most counts.
    fn change_that_counts(&self, positions: Range<usize>) -> FileTypeChange<'a> {
        let mut changes = FILE_TYPES.map(FileTypeChange::empty);
        for recorded in self.ledger.versions_of(self.month) {
            let version = recorded.version;
            let is_change = version.change_eur.is_some() && self.concerns(version);
            if !is_change || !positions.contains(&recorded.position) {
                continue;
            }
            for change in &mut changes {
                if change.file_type == version.line.view.file_type {
                    change.versions.push(version);
                }
            }
        }

        changes
            .into_iter()
            .max_by_key(|change| (change.needs_attention(), change.euros().abs()))
            .unwrap_or(FileTypeChange::empty(FileType::Toe02))
    }

    /// Returns the files that the changed lines were priced from before the run at `start`.
    fn files_before(&self, start: usize, changes: &[LineChange]) -> Vec<OldFiles> {
        let mut line_by_view: BTreeMap<View, &StatementLine> = BTreeMap::new();
        for change in changes {
            line_by_view.insert(change.line.view, &change.line);
        }

        let runs = self.ledger.inputs_of(self.month);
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

    fn concerns(&self, version: &LineVersion) -> bool {
        version.line.key.parties() == self.parties
    }

    /// Returns the id that every change between these parties has, whatever its amounts and causes.
    fn notice_id(&self) -> Notice {
        let any_change = Message::AmountChanged {
            old: Decimal::ZERO,
            new: Decimal::ZERO,
            causes: Vec::new(),
        };
        self.notice(any_change)
    }

    fn notice(&self, message: Message) -> Notice {
        let mut notice = Notice::new(message)
            .in_month(self.month)
            .in_step(Step::Settle);
        notice.parties = Some(self.parties);
        notice
    }
}

/// Returns the first of the positions that an acceptance does not cover.
fn first_after(positions: &[usize], acceptance: Option<&RecordedAcceptance<'_>>) -> Option<usize> {
    let mut positions = positions.iter().copied();
    match acceptance {
        Some(acceptance) => positions.find(|&position| position > acceptance.position),
        None => positions.next(),
    }
}

/// The versions that changed an amount in the files of one type, the oldest first.
struct FileTypeChange<'a> {
    file_type: FileType,
    versions: Vec<&'a LineVersion>,
}

impl<'a> FileTypeChange<'a> {
    fn empty(file_type: FileType) -> Self {
        Self {
            file_type,
            versions: Vec::new(),
        }
    }

    fn needs_attention(&self) -> bool {
        self.versions.iter().any(|version| version.needs_attention)
    }

    fn euros(&self) -> Decimal {
        let versions = self.versions.iter();
        versions.filter_map(|version| version.change_eur).sum()
    }

    /// Returns the counterparty that was last recorded.
    fn counterparty(&self) -> Option<Place> {
        let mut newest_first = self.versions.iter().rev();
        let counterparty = newest_first.find_map(|version| version.counterparty)?;
        Some(Place::Counterparty(counterparty))
    }

    /// Returns each changed line once, given the latest versions before and after the change.
    fn lines(
        &self,
        before: &BTreeMap<LineId<'a>, &LineVersion>,
        after: &BTreeMap<LineId<'a>, &LineVersion>,
    ) -> Vec<LineChange> {
        let mut versions_by_line: BTreeMap<LineId<'a>, Vec<&LineVersion>> = BTreeMap::new();
        for &version in &self.versions {
            let versions = versions_by_line.entry(version.line_id()).or_default();
            versions.push(version);
        }

        let mut lines = Vec::new();
        for (id, versions) in &versions_by_line {
            if let Some(latest) = after.get(id) {
                lines.push(LineChange {
                    line: latest.line.clone(),
                    old_amount: before.get(id).and_then(|old| old.line.amount),
                    causes: cause_words(versions),
                });
            }
        }
        lines
    }
}

/// Returns the causes of some versions, each once.
fn cause_words(versions: &[&LineVersion]) -> Vec<Word> {
    let mut causes: BTreeSet<Cause> = BTreeSet::new();
    for version in versions {
        causes.extend(&version.causes);
    }
    let word = |cause: Cause| Word(cause.name().into());
    causes.into_iter().map(word).collect()
}

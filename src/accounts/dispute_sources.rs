//! What the disputes of a month draw on. It is gathered once, however many counterparties there are.

use std::collections::{BTreeMap, BTreeSet, btree_map};

use super::change::AmountChange;
use super::month::MonthResult;
use crate::archive::{Dataset, Revision};
use crate::market::{EnterpriseNumber, Parties, View};
use crate::reconcile::Comparison;
use crate::reconcile::compared::Compared;
use crate::support::error::Result;
use crate::toe::read::spool::Entry;

/// The SHA-256s of the files that some views were priced from.
type FileDigests = Vec<(View, Vec<String>)>;

/// The changes and the series of a month, by whom they concern.
pub(super) struct DisputeSources<'a> {
    changes: BTreeMap<EnterpriseNumber, Vec<&'a AmountChange>>,
    /// Most changes come from the same old files, which are therefore compared only once.
    comparisons: BTreeMap<FileDigests, OldAgainstNew>,
    series: BTreeMap<Parties, Vec<CountedSeries<'a>>>,
}

/// The comparison of the files that an old amount was priced from with those of today.
pub(super) struct OldAgainstNew {
    pub(super) compared: Compared,
    pub(super) lacks_an_old_file: bool,
}

/// A series in one of the files that count.
pub(super) struct CountedSeries<'a> {
    /// Its place among all the series of those files.
    position: usize,
    pub(super) revision: &'a Revision,
    pub(super) entry: Entry,
}

impl<'a> DisputeSources<'a> {
    /// The `dataset` has the superseded files too, which a changed amount is compared with.
    pub(super) fn gather(result: &'a MonthResult, dataset: &Dataset) -> Result<Self> {
        let mut changes: BTreeMap<EnterpriseNumber, Vec<&AmountChange>> = BTreeMap::new();
        let mut comparisons = BTreeMap::new();
        for change in &result.changes {
            let Some(counterparty) = result.disputed_with(&change.notice) else {
                continue;
            };
            changes.entry(counterparty).or_default().push(change);

            if let btree_map::Entry::Vacant(vacant) = comparisons.entry(old_file_digests(change)) {
                let comparison = OldAgainstNew::compare(vacant.key(), dataset)?;
                vacant.insert(comparison);
            }
        }

        Ok(Self {
            changes,
            comparisons,
            series: series_by_parties(&result.counted)?,
        })
    }

    /// Returns each changed amount that is disputed with a counterparty, with what has changed.
    pub(super) fn changes_with(
        &self,
        counterparty: EnterpriseNumber,
    ) -> impl Iterator<Item = (&AmountChange, &OldAgainstNew)> {
        let changes = self.changes.get(&counterparty).into_iter().flatten();
        changes.map(|&change| (change, &self.comparisons[&old_file_digests(change)]))
    }

    /// Returns the series between any of these parties, in the order of the files.
    pub(super) fn series_between(&self, wanted: &BTreeSet<Parties>) -> Vec<&CountedSeries<'a>> {
        let mut series: Vec<&CountedSeries<'a>> = Vec::new();
        for parties in wanted {
            series.extend(self.series.get(parties).into_iter().flatten());
        }
        series.sort_by_key(|counted| counted.position);
        series
    }
}

impl OldAgainstNew {
    fn compare(old_files: &FileDigests, dataset: &Dataset) -> Result<Self> {
        let before = dataset.as_before(old_files)?;
        Ok(Self {
            compared: Comparison::between_revisions(&before, dataset).compare()?,
            lacks_an_old_file: before.revisions().len() < old_files.len(),
        })
    }
}

fn old_file_digests(change: &AmountChange) -> FileDigests {
    let old_files = change.old_files.iter();
    old_files
        .map(|old| (old.view, old.sha256s.clone()))
        .collect()
}

fn series_by_parties(counted: &[Revision]) -> Result<BTreeMap<Parties, Vec<CountedSeries<'_>>>> {
    let mut by_parties: BTreeMap<Parties, Vec<CountedSeries<'_>>> = BTreeMap::new();
    let mut position = 0;
    for revision in counted {
        for entry in revision.entries()? {
            let between_them = by_parties.entry(entry.key.parties()).or_default();
            between_them.push(CountedSeries {
                position,
                revision,
                entry,
            });
            position += 1;
        }
    }
    Ok(by_parties)
}

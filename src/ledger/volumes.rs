//! Recording the volumes in our files, so that a revision shows even where no amount does.

use std::collections::{BTreeMap, BTreeSet};

use super::digests::{filter_digest, without_months};
use super::entry::{Entry, SeenVolumes, VolumeChange, now};
use super::file::{Ledger, RecordedInputs};
use crate::accounts::{MonthResult, VolumeTotal, Volumes, add_volume};
use crate::archive::Dataset;
use crate::market::{Energy, Month, Parties, SeriesKey, View};

/// What earlier runs have recorded of a month's volumes.
struct EarlierVolumes<'a> {
    /// The newest comes first.
    seen: Vec<&'a SeenVolumes>,
    /// Format 1 has the volumes only in its lines, which these runs have priced.
    priced_runs: Vec<RecordedInputs<'a>>,
    in_lines: Volumes,
}

impl Ledger {
    /// Records the volumes if they are new. Returns the parties whose volume without a price has
    /// changed.
    pub(super) fn record_volumes(
        &mut self,
        result: &MonthResult,
        totals: &Volumes,
        dataset: &Dataset,
    ) -> BTreeSet<Parties> {
        // The totals add up the access points, so those of a few say nothing.
        if !dataset.filter.access_points.is_empty() {
            return BTreeSet::new();
        }

        let own_files = &result.own_files;
        let mut views = &own_files.present | &own_files.gone;
        views.retain(|&view| own_files.is_seen(view, dataset));
        let mut seen = SeenVolumes {
            recorded: now(),
            month: result.month,
            filter: without_months(&dataset.filter),
            views,
            totals: totals.clone(),
            changes: Vec::new(),
        };

        let earlier = self.earlier_volumes(result.month);
        let is_repeat = earlier.seen.first().is_some_and(|last| seen.repeats(last));
        if is_repeat || seen.views.is_empty() {
            return BTreeSet::new();
        }

        seen.changes = earlier.changes_to(&seen, result);
        let revised = seen.changes.iter().map(|change| change.parties).collect();
        self.entries.push(Entry::Volumes(seen));
        revised
    }

    fn earlier_volumes(&self, month: Month) -> EarlierVolumes<'_> {
        let mut seen = Vec::new();
        for (_, entry) in self.entries.of_month(month).rev() {
            if let Entry::Volumes(volumes) = entry {
                seen.push(volumes);
            }
        }

        let mut in_lines = Volumes::new();
        for version in self.latest_versions(month).into_values() {
            if !version.is_withdrawn {
                add_volume(&mut in_lines, &version.line);
            }
        }

        EarlierVolumes {
            seen,
            priced_runs: self.inputs_of(month),
            in_lines,
        }
    }
}

impl SeenVolumes {
    fn repeats(&self, last: &Self) -> bool {
        let has_same_filter = filter_digest(&self.filter) == filter_digest(&last.filter);
        has_same_filter && self.views == last.views && self.totals == last.totals
    }

    fn covers(&self, view: View, key: &SeriesKey) -> bool {
        self.views.contains(&view) && self.filter.keeps(key)
    }
}

impl EarlierVolumes<'_> {
    /// Returns a change for each account and regime in which volume without a price is revised.
    fn changes_to(&self, now: &SeenVolumes, result: &MonthResult) -> Vec<VolumeChange> {
        let mut ids: BTreeSet<&(View, SeriesKey)> = now.totals.keys().collect();
        ids.extend(self.in_lines.keys());
        ids.extend(self.seen.iter().flat_map(|seen| seen.totals.keys()));

        let mut sums = BTreeMap::new();
        let mut revised = BTreeSet::new();
        for id in ids {
            let (view, key) = id;
            if !now.covers(*view, key) || !result.own_files.counts(*view, key.parties()) {
                continue;
            }
            let Some(old) = self.last_known(id) else {
                continue;
            };
            let new = now.totals.get(id).copied();
            if !new.unwrap_or(old).lacks_price {
                continue;
            }

            let new = new.unwrap_or_default();
            let account = (key.parties(), &key.regime);
            let sum = sums.entry(account).or_insert_with(|| VolumeChange {
                parties: key.parties(),
                regime: key.regime.clone(),
                old: Energy::ZERO,
                new: Energy::ZERO,
            });
            sum.old += old.up - old.down;
            sum.new += new.up - new.down;
            if old.up != new.up || old.down != new.down {
                revised.insert(account);
            }
        }

        sums.retain(|account, _| revised.contains(account));
        sums.into_values().collect()
    }

    /// Returns the volume that the last run to look for it found, or `None` if none has looked.
    fn last_known(&self, id: &(View, SeriesKey)) -> Option<VolumeTotal> {
        let (view, key) = id;
        if let Some(seen) = self.seen.iter().find(|seen| seen.covers(*view, key)) {
            return Some(seen.totals.get(id).copied().unwrap_or_default());
        }

        let mut runs = self.priced_runs.iter();
        let was_priced = runs.any(|run| run.inputs.covers(*view, key));
        was_priced.then(|| self.in_lines.get(id).copied().unwrap_or_default())
    }
}

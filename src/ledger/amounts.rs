//! Recording a month's statement in the ledger, with the cause of every change.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use rust_decimal::Decimal;

use super::digests::{filter_digest, index_digests, volume_digests, without_months};
use super::entry::{Cause, Entry, LineVersion, NamedFile, PricingInputs, ViewFiles, now};
use super::file::{END, Ledger};
use crate::archive::Dataset;
use crate::market::{Energy, EnterpriseNumber, Month, SeriesKey, View};
use crate::reconcile::counterparty::Counterparties;
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;

/// A month's statement, with everything that it was priced from.
pub(crate) struct PricedMonth<'a> {
    pub(crate) month: Month,
    pub(crate) lines: &'a [StatementLine],
    pub(crate) dataset: &'a Dataset,
    pub(crate) contracts: &'a Contracts,
    pub(crate) counterparties: &'a Counterparties,
    pub(crate) contract_files: Vec<NamedFile>,
    /// These are only the files that hold prices of this month.
    pub(crate) price_files: Vec<NamedFile>,
}

impl Ledger {
    /// Records a new version of each line that has changed, and saves the ledger.
    ///
    /// Lines outside the filter, and those of a file that cannot be used, stay as they are.
    pub(crate) fn record(&mut self, priced: &PricedMonth<'_>) -> Result<()> {
        let inputs = priced.inputs()?;
        let versions = self.new_versions(priced, &inputs)?;

        let repeats_last_inputs = self
            .inputs_of(priced.month)
            .first()
            .is_some_and(|last| are_same_inputs(last.inputs, &inputs));
        if !versions.is_empty() || !repeats_last_inputs {
            self.entries.push(Entry::Inputs(inputs));
            self.entries.extend(versions.into_iter().map(Entry::Line));
        }
        self.save()
    }

    /// Returns a month's lines as last recorded, without those of files that were since left out.
    pub(crate) fn current_lines(&self, month: Month) -> Vec<StatementLine> {
        // The last run without a filter had every view that counts. Later runs may only add some.
        let mut current_views = BTreeSet::new();
        for run in self.inputs_of(month) {
            current_views.extend(run.inputs.toe_files.iter().map(|files| files.view));
            if run.inputs.filter.keeps_all_of(None) {
                break;
            }
        }

        self.latest_versions(month, END)
            .into_values()
            .filter(|version| !version.is_withdrawn && current_views.contains(&version.line.view))
            .map(|version| version.line.clone())
            .collect()
    }

    fn new_versions(
        &self,
        priced: &PricedMonth<'_>,
        inputs: &PricingInputs,
    ) -> Result<Vec<LineVersion>> {
        let digests = volume_digests(priced.dataset.of_month(priced.month))?;
        let earlier_runs = self.inputs_of(priced.month);

        let mut versions = Vec::new();
        for ((view, key), group) in self.line_groups(priced) {
            let volumes_digest = digests.get(&(view, key.clone())).cloned();
            let last_run = earlier_runs.iter().find(|run| run.inputs.covers(view, key));
            let causes = match last_run {
                None => vec![Cause::FirstRecorded],
                Some(run) => {
                    let repricing = Repricing {
                        view,
                        old: run.inputs,
                        new: inputs,
                        contracts: priced.contracts,
                    };
                    repricing.causes(&group, volumes_digest.as_deref())
                }
            };

            let update = GroupUpdate {
                causes,
                volumes_digest,
                counterparty: group.counterparty(key, priced.counterparties),
            };
            versions.extend(update.versions(&group));
        }
        Ok(versions)
    }

    /// Puts the statement's lines beside the recorded ones that this run may change.
    fn line_groups<'a>(
        &'a self,
        priced: &PricedMonth<'a>,
    ) -> BTreeMap<(View, &'a SeriesKey), LineGroup<'a>> {
        let mut groups: BTreeMap<_, LineGroup<'_>> = BTreeMap::new();
        for line in priced.lines {
            let group = groups.entry((line.view, &line.key)).or_default();
            group.current.push(line);
        }

        let current_keys: HashSet<&SeriesKey> = priced.lines.iter().map(|line| &line.key).collect();
        for version in self.latest_versions(priced.month, END).into_values() {
            let line = &version.line;
            if may_change(line, priced.dataset, &current_keys) {
                let group = groups.entry((line.view, &line.key)).or_default();
                group.recorded.push(version);
            }
        }
        groups
    }
}

impl PricedMonth<'_> {
    fn inputs(&self) -> Result<PricingInputs> {
        let mut toe_files = Vec::new();
        for revision in self.dataset.of_month(self.month) {
            toe_files.push(used_files(self.dataset, revision.view())?);
        }

        Ok(PricingInputs {
            recorded: now(),
            month: self.month,
            flextoe_version: env!("CARGO_PKG_VERSION").into(),
            filter: without_months(&self.dataset.filter),
            toe_files,
            contract_files: self.contract_files.clone(),
            price_files: self.price_files.clone(),
            indexes: Some(index_digests(self.contracts, self.month)),
        })
    }
}

fn used_files(dataset: &Dataset, view: View) -> Result<ViewFiles> {
    let mut files = Vec::new();
    for (number, file) in dataset.files.iter().enumerate() {
        if dataset.is_used(number) && file.report.header.view() == Some(view) {
            files.push(NamedFile::new(&file.report.path, file.sha256()?));
        }
    }
    Ok(ViewFiles { view, files })
}

/// The price files do not count here, because the digests of the indexes cover their prices.
fn are_same_inputs(old: &PricingInputs, new: &PricingInputs) -> bool {
    filter_digest(&old.filter) == filter_digest(&new.filter)
        && old.toe_files == new.toe_files
        && old.contract_files == new.contract_files
        && old.indexes == new.indexes
}

/// Returns true if a run on this dataset can tell what has become of a recorded line.
fn may_change(line: &StatementLine, dataset: &Dataset, current_keys: &HashSet<&SeriesKey>) -> bool {
    if !dataset.filter.keeps_view(line.view) || !dataset.filter.keeps(&line.key) {
        return false;
    }
    if dataset.revision(line.view).is_some() {
        return true;
    }

    // The line's file is absent. If it is a counterparty's, our own still has the same energy.
    let is_shown_elsewhere = current_keys.contains(&line.key);
    let may_be_in_unusable_file = dataset.unusable().any(|file| {
        let views = dataset.files[file].views();
        views.is_empty() || views.contains(&line.view)
    });
    !is_shown_elsewhere && !may_be_in_unusable_file
}

/// The lines of one view and key. There is one for each contract that prices some of its volume.
#[derive(Default)]
struct LineGroup<'a> {
    /// The last recorded version of each line.
    recorded: Vec<&'a LineVersion>,
    /// The lines in the statement now.
    current: Vec<&'a StatementLine>,
}

impl LineGroup<'_> {
    /// A group that has left the statement keeps the counterparty that was recorded for it.
    fn counterparty(
        &self,
        key: &SeriesKey,
        counterparties: &Counterparties,
    ) -> Option<EnterpriseNumber> {
        let recorded = self.recorded.iter().find_map(|old| old.counterparty);
        if self.current.is_empty() && recorded.is_some() {
            return recorded;
        }
        counterparties.between(key.parties())
    }

    fn recorded_version_of(&self, line: &StatementLine) -> Option<&LineVersion> {
        let mut recorded = self.recorded.iter().copied();
        recorded.find(|old| old.line.contract == line.contract)
    }

    fn still_has(&self, old: &StatementLine) -> bool {
        self.current.iter().any(|new| new.contract == old.contract)
    }
}

/// The inputs of this run, beside those of the last run that covered the same lines.
struct Repricing<'a> {
    view: View,
    old: &'a PricingInputs,
    new: &'a PricingInputs,
    contracts: &'a Contracts,
}

impl Repricing<'_> {
    /// Returns the causes to record for any line of the group that has changed.
    fn causes(&self, group: &LineGroup<'_>, volumes_digest: Option<&str>) -> Vec<Cause> {
        let Some(files) = self.new.files_of(self.view) else {
            return vec![Cause::FileGone];
        };

        let mut causes = Vec::new();
        if self.have_volumes_changed(group, files, volumes_digest) {
            causes.push(Cause::HubRevision);
        }
        if self.have_prices_changed(group) {
            causes.push(Cause::PriceCorrection);
        }
        if has_new_content(&self.old.contract_files, &self.new.contract_files) {
            causes.push(Cause::ContractsEdited);
        }
        if causes.is_empty() {
            causes.push(Cause::Recalculated);
        }
        causes
    }

    fn have_volumes_changed(
        &self,
        group: &LineGroup<'_>,
        new_files: &[NamedFile],
        new_digest: Option<&str>,
    ) -> bool {
        let Some(recorded) = group.recorded.iter().find(|old| !old.is_withdrawn) else {
            return true;
        };
        if let Some(old_digest) = recorded.volumes_digest.as_deref() {
            return Some(old_digest) != new_digest;
        }

        // A version that was taken over has no digest, so only the files can tell.
        let Some(old_files) = self.old.files_of(self.view) else {
            return true;
        };
        old_files.len() != new_files.len() || has_new_content(old_files, new_files)
    }

    /// Returns true if a price that the group's contracts use is not what it was.
    fn have_prices_changed(&self, group: &LineGroup<'_>) -> bool {
        let contract_names: BTreeSet<&str> = group
            .current
            .iter()
            .filter_map(|line| line.contract.as_deref())
            .collect();

        for contract in &self.contracts.list {
            if !contract_names.contains(contract.name.as_str()) {
                continue;
            }
            for &(_, index) in &contract.factors {
                let (terms, _) = &self.contracts.indexes[index];
                if self.is_index_corrected(&terms.name) {
                    return true;
                }
            }
        }
        false
    }

    /// Other prices under other terms, such as another column, are an edit and not a correction.
    fn is_index_corrected(&self, name: &str) -> bool {
        let (Some(old), Some(new)) = (&self.old.indexes, &self.new.indexes) else {
            return has_new_content(&self.old.price_files, &self.new.price_files);
        };
        let (Some(old), Some(new)) = (old.get(name), new.get(name)) else {
            return false;
        };
        old.terms_digest == new.terms_digest && old.prices_digest != new.prices_digest
    }
}

/// Returns true if some new file has a content that none of the old files had.
fn has_new_content(old_files: &[NamedFile], new_files: &[NamedFile]) -> bool {
    let is_known = |new: &NamedFile| old_files.iter().any(|old| old.sha256 == new.sha256);
    !new_files.iter().all(is_known)
}

/// Whether a line is in the statement.
#[derive(Clone, Copy, PartialEq)]
enum Presence {
    Listed,
    Withdrawn,
}

/// What all the new versions of one group have in common.
struct GroupUpdate {
    causes: Vec<Cause>,
    volumes_digest: Option<String>,
    counterparty: Option<EnterpriseNumber>,
}

impl GroupUpdate {
    /// Returns the versions to record: those of the listed lines, and then the withdrawals.
    fn versions(&self, group: &LineGroup<'_>) -> Vec<LineVersion> {
        let mut versions = Vec::new();
        for &line in &group.current {
            versions.extend(self.version(group, line, Presence::Listed));
        }
        for old in &group.recorded {
            if !old.is_withdrawn && !group.still_has(&old.line) {
                versions.extend(self.version(group, &zeroed(&old.line), Presence::Withdrawn));
            }
        }
        versions
    }

    /// Returns `None` if the ledger already has the line as it is now.
    fn version(
        &self,
        group: &LineGroup<'_>,
        line: &StatementLine,
        presence: Presence,
    ) -> Option<LineVersion> {
        let is_withdrawn = presence == Presence::Withdrawn;
        let old = group.recorded_version_of(line);
        if let Some(old) = old
            && old.line == *line
            && old.is_withdrawn == is_withdrawn
        {
            return self.renewed_digest(old);
        }

        let change_eur = if self.causes == [Cause::FirstRecorded] {
            None
        } else {
            let old_amount = old.and_then(|old| old.line.amount).unwrap_or_default();
            line.amount.map(|amount| amount - old_amount)
        };
        let has_amount_changed = change_eur.is_some_and(|change| !change.is_zero());
        let is_own_edit = self.causes == [Cause::ContractsEdited];

        Some(LineVersion {
            number: old.map_or(1, |old| old.number + 1),
            causes: self.causes.clone(),
            change_eur,
            needs_attention: has_amount_changed && !is_own_edit,
            is_withdrawn,
            line: line.clone(),
            counterparty: self.counterparty,
            volumes_digest: self.volumes_digest.clone(),
        })
    }

    /// Repeats a version whose line is the same, if the quarter-hours behind it are not.
    fn renewed_digest(&self, old: &LineVersion) -> Option<LineVersion> {
        if old.volumes_digest == self.volumes_digest {
            return None;
        }
        Some(LineVersion {
            volumes_digest: self.volumes_digest.clone(),
            causes: Vec::new(),
            change_eur: None,
            needs_attention: false,
            ..old.clone()
        })
    }
}

/// Returns a line as it is recorded once it has left the statement.
fn zeroed(line: &StatementLine) -> StatementLine {
    let zero_euros = Decimal::new(0, 2);
    StatementLine {
        up: Energy::ZERO,
        down: Energy::ZERO,
        amount: line.amount.map(|_| zero_euros),
        ..line.clone()
    }
}

//! Recording a month's statement in the ledger, with the cause of every change.

use std::collections::{BTreeMap, HashSet};

use rust_decimal::Decimal;

use super::causes::{LineGroup, Repricing};
use super::digests::{filter_digest, index_digests, volume_digests, without_months};
use super::entry::{Cause, Entry, LineVersion, NamedFile, PricingInputs, ViewFiles, now};
use super::file::Ledger;
use crate::accounts::{MonthPricing, OwnFiles, Side};
use crate::archive::Dataset;
use crate::market::{Energy, EnterpriseNumber, Month, SeriesKey, View};
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;

/// A month's statement, with everything that it was priced from.
pub(super) struct PricedMonth<'a> {
    pub(super) month: Month,
    pub(super) pricing: &'a MonthPricing,
    pub(super) dataset: &'a Dataset,
    pub(super) side: &'a Side,
    pub(super) own_files: &'a OwnFiles,
    pub(super) contracts: &'a Contracts,
    pub(super) files: PricingFiles,
}

/// The files that a month was priced under.
pub(crate) struct PricingFiles {
    pub(crate) contracts: Vec<NamedFile>,
    /// These are only the files that hold prices of this month.
    pub(crate) prices: Vec<NamedFile>,
}

impl Ledger {
    /// Records a new version of each line that has changed.
    ///
    /// Lines outside the filter, those of a file that cannot be used, and those that could not be
    /// priced stay as they are.
    pub(super) fn record_lines(&mut self, priced: &PricedMonth<'_>) -> Result<()> {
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
        Ok(())
    }

    fn new_versions(
        &self,
        priced: &PricedMonth<'_>,
        inputs: &PricingInputs,
    ) -> Result<Vec<LineVersion>> {
        let digests = volume_digests(priced.dataset.of_month(priced.month))?;
        let earlier_runs = self.inputs_of(priced.month);

        let mut versions = Vec::new();
        for ((view, key), group) in self.line_groups(priced, inputs) {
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
                counterparty: priced.side.addressee(key.parties()),
            };
            versions.extend(update.versions(&group));
        }
        Ok(versions)
    }

    /// Puts the statement's lines beside the recorded ones that this run may change.
    fn line_groups<'a>(
        &'a self,
        priced: &PricedMonth<'a>,
        inputs: &PricingInputs,
    ) -> BTreeMap<(View, &'a SeriesKey), LineGroup<'a>> {
        let mut groups: BTreeMap<_, LineGroup<'_>> = BTreeMap::new();
        let lines = &priced.pricing.lines;
        for line in lines {
            let group = groups.entry((line.view, &line.key)).or_default();
            group.current.push(line);
        }

        let current_keys: HashSet<&SeriesKey> = lines.iter().map(|line| &line.key).collect();
        for version in self.latest_versions(priced.month).into_values() {
            let line = &version.line;
            let is_left_out = inputs.unpriced.contains(&(line.view, line.key.parties()));
            if !is_left_out && priced.may_change(line, &current_keys) {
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
        let mut created = BTreeMap::new();
        for revision in self.dataset.of_month(self.month) {
            toe_files.push(used_files(self.dataset, revision.view())?);
            if let Some(time) = revision.created() {
                created.insert(revision.view(), time.to_utc());
            }
        }

        let left_out = self.pricing.left_out.iter();
        Ok(PricingInputs {
            recorded: now(),
            month: self.month,
            flextoe_version: env!("CARGO_PKG_VERSION").into(),
            filter: without_months(&self.dataset.filter),
            toe_files,
            created,
            contract_files: self.files.contracts.clone(),
            price_files: self.files.prices.clone(),
            indexes: Some(index_digests(self.contracts, self.month)),
            unpriced: left_out
                .map(|line| (line.view, line.key.parties()))
                .collect(),
        })
    }

    /// Returns true if this run can tell what has become of a recorded line.
    fn may_change(&self, line: &StatementLine, current_keys: &HashSet<&SeriesKey>) -> bool {
        let dataset = self.dataset;
        if !dataset.filter.keeps_view(line.view) || !dataset.filter.keeps(&line.key) {
            return false;
        }
        if dataset.revision(line.view).is_some() {
            return true;
        }

        // The line's file is absent from this run, but it may not be gone.
        let may_be_in_unusable_file = dataset.unusable().any(|file| {
            let views = dataset.files[file].views();
            views.is_empty() || views.contains(&line.view)
        });
        if may_be_in_unusable_file || self.own_files.present.contains(&line.view) {
            return false;
        }

        // A file that only checked ours takes nothing with it, if ours has the same energy.
        self.own_files.counts(line.view, line.key.parties()) || !current_keys.contains(&line.key)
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
        && old.unpriced == new.unpriced
}

impl LineGroup<'_> {
    fn recorded_version_of(&self, line: &StatementLine) -> Option<&LineVersion> {
        let mut recorded = self.recorded.iter().copied();
        recorded.find(|old| old.line.contract == line.contract)
    }

    fn still_has(&self, old: &StatementLine) -> bool {
        self.current.iter().any(|new| new.contract == old.contract)
    }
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

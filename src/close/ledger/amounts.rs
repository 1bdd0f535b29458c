//! Adding a month's statement to the ledger, with the cause of every change.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use rust_decimal::Decimal;

use super::{Basis, Cause, Ledger, LedgerEntry, NamedFile, Version, now};
use crate::archive::Revision;
use crate::close::inputs::{Hashed, Inputs, Purpose};
use crate::market::{Energy, EnterpriseNumber, Filter, Month, Power, SeriesKey, View};
use crate::prices::Index;
use crate::report::review::Review;
use crate::settle::contracts_file::IndexTerms;
use crate::settle::statement::BY;
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;
use crate::support::hash::Fingerprint;
use crate::support::text::file_name;
use crate::toe::FileReport;
use crate::volumes::summary::grouped;

type LineId<'a> = (View, &'a SeriesKey, &'a Option<String>);

fn id_of(line: &StatementLine) -> LineId<'_> {
    (line.view, &line.key, &line.contract)
}

fn named(file: &Hashed) -> NamedFile {
    NamedFile {
        name: file_name(&file.path).into(),
        sha256: file.sha256.clone(),
    }
}

fn basis_of(review: &Review<'_>, inputs: &Inputs) -> Result<Basis> {
    let (dataset, month, mut files) = (review.dataset, review.month, Vec::new());
    for view in dataset.of_month(month).iter().map(Revision::view) {
        let parts = review
            .files()
            .filter(|(file, report)| dataset.is_used(*file) && report.header.view() == Some(view));
        let part = |(file, report): (usize, &FileReport)| {
            Ok(NamedFile {
                name: file_name(&report.path).into(),
                sha256: dataset.files[file].sha256()?,
            })
        };
        files.push((view, parts.map(part).collect::<Result<_>>()?));
    }
    let of = |wanted: Purpose| {
        inputs
            .of_month(month)
            .into_iter()
            .filter(|(purpose, _)| *purpose == wanted)
            .map(|(_, file)| named(file))
            .collect()
    };
    let digests = |(terms, index): &(IndexTerms, Index)| {
        let prices: Vec<Option<Decimal>> = index
            .of_month(month)
            .map(|price| price.map(|price| price.value.normalize()))
            .collect();
        let choices = (
            &terms.options.column,
            &terms.options.table.renamed,
            terms.mean_decimals,
        );
        (
            terms.name.clone(),
            [
                Fingerprint::default().add(&choices).text(),
                Fingerprint::default().add(&prices).text(),
            ],
        )
    };
    Ok(Basis {
        recorded: now(),
        month,
        flextoe: env!("CARGO_PKG_VERSION").into(),
        filter: Filter {
            months: Vec::new(),
            ..(*dataset.filter).clone()
        },
        files,
        contracts: of(Purpose::Contracts),
        prices: of(Purpose::Prices),
        indexes: review
            .contracts
            .map(|contracts| contracts.indexes.iter().map(digests).collect()),
    })
}

/// For each key of the statement, a digest of its quarter-hours, whatever the order of its series.
fn volume_digests(revisions: &[Revision]) -> Result<HashMap<(View, SeriesKey), String>> {
    let mut digests = HashMap::new();
    for revision in revisions {
        for (key, mut entries) in grouped(revision.entries()?, BY) {
            entries.sort_by(|a, b| a.key.cmp(&b.key));
            let (mut digest, mut bytes) = (Fingerprint::default(), Vec::new());
            for entry in &entries {
                bytes.clear();
                for (quarter, power) in revision
                    .load(entry)?
                    .volumes()
                    .filter(|(_, power)| *power != Power::ZERO)
                {
                    bytes.extend(
                        quarter
                            .0
                            .to_le_bytes()
                            .into_iter()
                            .chain((power.0 as u64).to_le_bytes()),
                    );
                }
                digest
                    .add(&(entry.key.supply_direction, entry.key.delivery_direction))
                    .add_bytes(&bytes);
            }
            digests.insert((revision.view(), key), digest.text());
        }
    }
    Ok(digests)
}

fn lacks_any(earlier: &[NamedFile], now: &[NamedFile]) -> bool {
    now.iter()
        .any(|file| earlier.iter().all(|other| other.sha256 != file.sha256))
}

/// Whether a price that these contracts use is another than it was. Choosing another column is an edit.
fn prices_changed(
    earlier: &Basis,
    now: &Basis,
    contracts: &Contracts,
    names: &BTreeSet<&str>,
) -> bool {
    let factors = contracts
        .list
        .iter()
        .filter(|contract| names.contains(contract.name.as_str()))
        .flat_map(|contract| &contract.factors);
    factors
        .map(|&(_, index)| &contracts.indexes[index].0.name)
        .any(|name| match (&earlier.indexes, &now.indexes) {
            (Some(old), Some(new)) => old
                .get(name)
                .zip(new.get(name))
                .is_some_and(|(old, new)| old[0] == new[0] && old[1] != new[1]),
            _ => lacks_any(&earlier.prices, &now.prices),
        })
}

/// The lines of one view and key, as they were last recorded and as they are now.
#[derive(Default)]
struct Group<'a> {
    recorded: Vec<&'a Version>,
    lines: Vec<&'a StatementLine>,
}

impl Ledger {
    /// The last version of each of a month's lines, among the entries before `end`.
    pub(super) fn latest(&self, month: Month, end: usize) -> BTreeMap<LineId<'_>, &Version> {
        let of_month = self
            .versions()
            .filter(|(place, version, _)| *place < end && version.line.view.month == month);
        of_month
            .map(|(_, version, _)| (id_of(&version.line), version))
            .collect()
    }

    /// A month's lines as they stand, without those of files that were since left out.
    pub(in crate::close) fn lines(&self, month: Month) -> Vec<StatementLine> {
        let last_whole = self
            .bases(month)
            .rfind(|(_, basis)| basis.filter.keeps_all_of(None))
            .map_or(0, |(place, _)| place);
        let is_current = |view: View| {
            self.bases(month)
                .any(|(place, basis)| place >= last_whole && basis.files_of(view).is_some())
        };
        let views: BTreeSet<View> = self
            .bases(month)
            .flat_map(|(_, basis)| &basis.files)
            .map(|(view, _)| *view)
            .filter(|&view| is_current(view))
            .collect();
        self.latest(month, usize::MAX)
            .into_values()
            .filter(|it| !it.is_withdrawn && views.contains(&it.line.view))
            .map(|it| it.line.clone())
            .collect()
    }

    /// Lines outside the filter, and those of a file that cannot be used, stay as they are.
    pub(in crate::close) fn record(&mut self, review: &Review<'_>, inputs: &Inputs) -> Result<()> {
        let (Some(lines), Some(contracts), Some(revisions)) =
            (&review.statement, review.contracts, review.revisions)
        else {
            return Ok(());
        };
        let (dataset, basis, digests) = (
            review.dataset,
            basis_of(review, inputs)?,
            volume_digests(revisions)?,
        );
        let mut groups: BTreeMap<(View, &SeriesKey), Group<'_>> = BTreeMap::new();
        lines.iter().for_each(|line| {
            groups
                .entry((line.view, &line.key))
                .or_default()
                .lines
                .push(line)
        });
        let shown: HashSet<&SeriesKey> = lines.iter().map(|line| &line.key).collect();
        let is_in_doubt = |view: View| {
            dataset.revision(view).is_none()
                && dataset.unusable().any(|file| {
                    dataset.files[file].views().is_empty()
                        || dataset.files[file].views().contains(&view)
                })
        };
        for ((view, key, _), version) in self.latest(review.month, usize::MAX) {
            // Without a counterparty's file, the same energy is still in our own.
            let is_shown_elsewhere = dataset.revision(view).is_none() && shown.contains(key);
            if dataset.filter.keeps_view(view)
                && dataset.filter.keeps(key)
                && !is_in_doubt(view)
                && !is_shown_elsewhere
            {
                groups
                    .entry((view, key))
                    .or_default()
                    .recorded
                    .push(version);
            }
        }
        let (mut new, bases) = (
            Vec::new(),
            Vec::from_iter(self.bases(review.month).rev().map(|(_, basis)| basis)),
        );
        for ((view, key), group) in &groups {
            let any_line = group
                .lines
                .first()
                .copied()
                .or(group.recorded.first().map(|it| &it.line));
            let earlier =
                any_line.and_then(|line| bases.iter().find(|earlier| earlier.covers(line)));
            let volumes = digests.get(&(*view, (*key).clone())).cloned();
            let causes = earlier.map_or(vec![Cause::First], |earlier| {
                group.causes(earlier, &basis, *view, &volumes, contracts)
            });
            let counterparty = match group.recorded.iter().find_map(|it| it.counterparty) {
                Some(known) if group.lines.is_empty() => Some(known),
                _ => review.counterparties()?.between(key.parties()),
            };
            new.extend(group.new_versions(&causes, &volumes, counterparty));
        }
        let content =
            |it: &Basis| serde_json::json!((&it.filter, &it.files, &it.contracts, &it.indexes));
        if !new.is_empty()
            || bases
                .first()
                .is_none_or(|last| content(last) != content(&basis))
        {
            self.entries.push(LedgerEntry::Basis(basis));
            self.entries.extend(new.into_iter().map(LedgerEntry::Line));
        }
        self.save()
    }
}

impl Group<'_> {
    fn causes(
        &self,
        earlier: &Basis,
        now: &Basis,
        view: View,
        volumes: &Option<String>,
        contracts: &Contracts,
    ) -> Vec<Cause> {
        let Some(files) = now.files_of(view) else {
            return vec![Cause::FileGone];
        };
        let standing: Vec<&Version> = self
            .recorded
            .iter()
            .copied()
            .filter(|it| !it.is_withdrawn)
            .collect();
        let hub_changed = match standing.first().map(|it| &it.volumes) {
            Some(None) => earlier
                .files_of(view)
                .is_none_or(|old| old.len() != files.len() || lacks_any(old, files)),
            Some(old) => old != volumes,
            None => true,
        };
        let names = self
            .lines
            .iter()
            .filter_map(|line| line.contract.as_deref())
            .collect();
        let found = [
            (Cause::Hub, hub_changed),
            (
                Cause::Prices,
                prices_changed(earlier, now, contracts, &names),
            ),
            (
                Cause::Contracts,
                lacks_any(&earlier.contracts, &now.contracts),
            ),
        ];
        let causes: Vec<Cause> = found
            .into_iter()
            .filter(|(_, holds)| *holds)
            .map(|(cause, _)| cause)
            .collect();
        if causes.is_empty() {
            vec![Cause::Recalculated]
        } else {
            causes
        }
    }

    fn new_versions(
        &self,
        causes: &[Cause],
        volumes: &Option<String>,
        counterparty: Option<EnterpriseNumber>,
    ) -> Vec<Version> {
        let is_gone = |old: &&&Version| {
            !old.is_withdrawn
                && self
                    .lines
                    .iter()
                    .all(|line| line.contract != old.line.contract)
        };
        let nothing = |old: &&Version| StatementLine {
            up: Energy::ZERO,
            down: Energy::ZERO,
            amount: old.line.amount.map(|_| Decimal::new(0, 2)),
            ..old.line.clone()
        };
        let withdrawn = self
            .recorded
            .iter()
            .filter(is_gone)
            .map(|old| (nothing(old), true));
        let mut versions = Vec::new();
        for (line, is_withdrawn) in self
            .lines
            .iter()
            .map(|&line| (line.clone(), false))
            .chain(withdrawn)
        {
            let old = self
                .recorded
                .iter()
                .find(|old| old.line.contract == line.contract);
            if let Some(&same) =
                old.filter(|old| old.line == line && old.is_withdrawn == is_withdrawn)
            {
                if same.volumes != *volumes {
                    versions.push(Version {
                        volumes: volumes.clone(),
                        causes: Vec::new(),
                        change_eur: None,
                        needs_attention: false,
                        ..same.clone()
                    });
                }
                continue;
            }
            let change_eur = if causes == [Cause::First] {
                None
            } else {
                line.amount
                    .map(|amount| amount - old.and_then(|old| old.line.amount).unwrap_or_default())
            };
            let needs_attention =
                change_eur.is_some_and(|change| !change.is_zero()) && causes != [Cause::Contracts];
            let version = old.map_or(1, |old| old.version + 1);
            versions.push(Version {
                version,
                causes: causes.into(),
                change_eur,
                needs_attention,
                is_withdrawn,
                line,
                counterparty,
                volumes: volumes.clone(),
            });
        }
        versions
    }
}

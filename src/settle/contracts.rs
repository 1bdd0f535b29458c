//! The contracts with their prices: which one prices a quarter-hour, and what looks wrong among them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::contract::Contract;
use super::contracts_file::{ContractsFile, IndexTerms};
use crate::archive::Revision;
use crate::market::{KeyColumn, Month, QuarterHour, SeriesKey};
use crate::notice::{Message, Name, Notice};
use crate::prices::Index;
use crate::support::error::{Error, Result};
use crate::table::read::trail::Trail;

/// Contracts, with the prices that they refer to.
#[derive(Debug)]
pub struct Contracts {
    pub(crate) list: Vec<Contract>,
    pub(crate) indexes: Vec<(IndexTerms, Index)>,
    /// The contracts file and every price file.
    pub(crate) paths: Vec<PathBuf>,
}

impl Contracts {
    /// Reads a TOML file of contracts, and the price files that they use.
    ///
    /// # Errors
    /// A file cannot be read, a key is misspelt, an index is unknown, or prices contradict each other.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_prices(ContractsFile::read(path.as_ref())?)
    }

    pub(crate) fn with_prices(file: ContractsFile) -> Result<Self> {
        let mut contracts = Self {
            list: file.list,
            indexes: Vec::new(),
            paths: vec![file.path],
        };
        for terms in file.indexes {
            let (files, mut trail) = (terms.files()?, Trail::default());
            trail.notices = files.notices;
            let index = Index::read(&files.paths, &terms.options, &mut trail)
                .map_err(|error| terms.locate(error))?;
            contracts.indexes.push((terms, index));
            contracts.paths.extend(files.paths);
        }
        Ok(contracts)
    }

    /// The contracts that match a series in some part of a month, in the order of the file.
    pub(crate) fn matching(&self, month: Month, key: &SeriesKey) -> Vec<usize> {
        (0..self.list.len())
            .filter(|&number| self.list[number].matches(month, key))
            .collect()
    }

    /// The first of the `matching` ones that holds in a quarter-hour.
    #[inline]
    pub(crate) fn at(&self, matching: &[usize], quarter: QuarterHour) -> Option<usize> {
        matching
            .iter()
            .copied()
            .find(|&number| self.list[number].times.holds_at(quarter))
    }

    /// The contracts that may price a key which lacks some of its parts, up to the first that surely does.
    pub(crate) fn possible(
        &self,
        month: Month,
        key: &SeriesKey,
        quarter: QuarterHour,
    ) -> Vec<usize> {
        let cannot_have = |column: KeyColumn| match column {
            KeyColumn::AccessPoint => key.fsp.is_some() || key.brp.is_some(),
            KeyColumn::Fsp | KeyColumn::Brp => key.access_point.is_some(),
            _ => false,
        };
        let mut possible = Vec::new();
        for (number, contract) in self.list.iter().enumerate() {
            let mut completed = key.clone();
            for (_, values) in contract
                .matchers
                .iter()
                .filter(|(column, _)| !cannot_have(*column))
            {
                values
                    .iter()
                    .take(1)
                    .for_each(|value| completed.complete_from(value));
            }
            if contract.matches(month, &completed) && contract.times.holds_at(quarter) {
                possible.push(number);
                if completed == *key {
                    break;
                }
            }
        }
        possible
    }

    /// A mistyped party would let its volume fall to the next contract, at another price.
    pub(crate) fn check_parties(&self, revisions: &[Revision]) -> Result<()> {
        for contract in self.list.iter().filter(|contract| {
            revisions
                .iter()
                .any(|it| contract.times.touches(it.view().month))
        }) {
            for (column, values) in &contract.matchers {
                for value in values
                    .iter()
                    .filter(|value| value.fails_check_digit(*column))
                {
                    let has_it = |found: bool, revision: &Revision| {
                        Ok::<bool, Error>(
                            found
                                || revision
                                    .all_entries()?
                                    .iter()
                                    .any(|entry| entry.key.includes(value)),
                        )
                    };
                    if !revisions.iter().try_fold(false, has_it)? {
                        return Err(Error::input(format!(
                            "{value} fails its check digit, and matches nothing"
                        ))
                        .help("check its digits")
                        .at(&contract.place));
                    }
                }
            }
        }
        Ok(())
    }

    /// What there is to say of the contracts and their price files, given all the volumes.
    pub(crate) fn notices(&self, revisions: &[Revision]) -> Result<Vec<Notice>> {
        self.check_parties(revisions)?;
        let (mut is_used, mut overlaps) = (vec![false; self.list.len()], BTreeSet::new());
        for revision in revisions {
            for entry in revision.entries()? {
                let matching = self.matching(revision.view().month, &entry.key);
                let mut note = |holding: &[usize]| {
                    if let [first, later @ ..] = holding {
                        is_used[*first] = true;
                        overlaps.extend(
                            later
                                .iter()
                                .filter(|&&other| {
                                    self.list[*first].may_clash_with(&self.list[other])
                                })
                                .map(|&other| (*first, other)),
                        );
                    }
                };
                if matching
                    .iter()
                    .all(|&number| self.list[number].times.is_by_month())
                {
                    note(&matching);
                    continue;
                }
                for (quarter, _) in revision.load(&entry)?.volumes() {
                    note(&Vec::from_iter(
                        matching
                            .iter()
                            .copied()
                            .filter(|&number| self.list[number].times.holds_at(quarter)),
                    ));
                }
            }
        }
        let name = |number: usize| Name(self.list[number].name.clone());
        let idle = (0..self.list.len())
            .filter(|&number| !is_used[number])
            .map(|number| {
                (
                    number,
                    Message::ContractUnused {
                        contract: name(number),
                    },
                )
            });
        let overlapping = overlaps.into_iter().map(|(first, second)| {
            (
                second,
                Message::ContractsOverlap {
                    first: name(first),
                    second: name(second),
                },
            )
        });
        let own = idle
            .chain(overlapping)
            .map(|(number, message)| Notice::new(message).at(self.list[number].place.clone()));
        Ok(own
            .chain(
                self.indexes
                    .iter()
                    .flat_map(|(_, index)| index.notices.clone()),
            )
            .collect())
    }
}

//! All contracts with their prices, and the choice of the one that prices a quarter-hour.
//!
//! The first contract in the file that matches a series and holds in a quarter-hour prices it.

use std::path::{Path, PathBuf};

use super::index::{IndexNumber, IndexTerms};
use super::lookup::{ContractLookup, can_have};
use super::reader::ContractsFile;
use super::terms::{Contract, ContractNumber};
use crate::market::{Month, QuarterHour, SeriesKey};
use crate::prices::Index;
use crate::support::error::Result;
use crate::table::read::ReadLog;

/// The user's contracts, with the prices that they refer to.
#[derive(Debug)]
pub struct Contracts {
    /// The contracts, in the order of the file.
    pub(crate) list: Vec<Contract>,
    lookup: ContractLookup,
    /// The terms and the prices of each index.
    pub(crate) indexes: Vec<(IndexTerms, Index)>,
    /// The contracts file and every price file.
    pub(crate) paths: Vec<PathBuf>,
}

impl Contracts {
    /// Reads a TOML file of contracts, and the price files that they use.
    ///
    /// # Errors
    /// A file cannot be read, a key is misspelt, an index is unknown, or prices contradict each
    /// other.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::with_prices(ContractsFile::read(path.as_ref())?)
    }

    /// Reads the price files that a contracts file names.
    pub(crate) fn with_prices(file: ContractsFile) -> Result<Self> {
        let mut indexes = Vec::new();
        let mut paths = vec![file.path];
        for terms in file.indexes {
            let files = terms.files()?;

            let mut log = ReadLog::default();
            log.notices = files.notices;
            let prices = Index::read(&files.paths, &terms.options, &mut log)
                .map_err(|error| terms.locate(error))?;

            indexes.push((terms, prices));
            paths.extend(files.paths);
        }

        Ok(Self {
            lookup: ContractLookup::new(&file.contracts),
            list: file.contracts,
            indexes,
            paths,
        })
    }

    pub(crate) fn index_terms(&self, index: IndexNumber) -> &IndexTerms {
        let (terms, _) = &self.indexes[index];
        terms
    }

    pub(crate) fn index_prices(&self, index: IndexNumber) -> &Index {
        let (_, prices) = &self.indexes[index];
        prices
    }

    /// Returns the name of a contract, if there is one.
    pub(crate) fn name_of(&self, contract: Option<ContractNumber>) -> Option<&str> {
        Some(&self.list[contract?].name)
    }

    /// Returns the contracts that have this name.
    pub(crate) fn named(&self, name: &str) -> impl Iterator<Item = &Contract> {
        let numbers = self.lookup.named(name).iter();
        numbers.map(|&number| &self.list[number])
    }

    /// Returns the contracts that match a series in some part of a month, in the order of the file.
    pub(crate) fn matching(&self, month: Month, key: &SeriesKey) -> Vec<ContractNumber> {
        let mut numbers = self.lookup.possible_for(key);
        numbers.retain(|&number| self.list[number].matches(month, key));
        numbers
    }

    /// Returns the first of the [`matching`](Self::matching) ones that holds in a quarter-hour.
    #[inline]
    pub(crate) fn first_holding(
        &self,
        matching: &[ContractNumber],
        quarter: QuarterHour,
    ) -> Option<ContractNumber> {
        matching
            .iter()
            .copied()
            .find(|&number| self.list[number].validity.holds_at(quarter))
    }

    /// Returns the contracts that may price a key which lacks some of its parts.
    ///
    /// The list ends at the first contract that matches whatever those parts are.
    pub(crate) fn candidates(
        &self,
        month: Month,
        key: &SeriesKey,
        quarter: QuarterHour,
    ) -> Vec<ContractNumber> {
        let mut candidates = Vec::new();
        for number in self.lookup.possible_for(key) {
            let contract = &self.list[number];
            let completed = completed_to_match(key, contract);
            if contract.matches(month, &completed) && contract.validity.holds_at(quarter) {
                candidates.push(number);
                if completed == *key {
                    break;
                }
            }
        }
        candidates
    }
}

/// Fills the parts that a key lacks with values that the contract asks for.
fn completed_to_match(key: &SeriesKey, contract: &Contract) -> SeriesKey {
    let mut completed = key.clone();
    for condition in &contract.conditions {
        if can_have(key, condition.column)
            && let Some(value) = condition.values.first()
        {
            completed.complete_from(value);
        }
    }
    completed
}

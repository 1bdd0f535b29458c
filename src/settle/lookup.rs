//! Finds the few contracts that can match a series, among any number of them.

use std::collections::HashMap;

use super::terms::{Contract, ContractNumber};
use crate::market::{KeyColumn, SeriesKey};

/// A contract is filed under the first of these columns on which it has a condition.
const FILING_COLUMNS: [KeyColumn; 4] = [
    KeyColumn::AccessPoint,
    KeyColumn::Fsp,
    KeyColumn::Brp,
    KeyColumn::Supplier,
];

/// The contracts, by the access points and parties that they name and by their own names.
#[derive(Debug, Default)]
pub(super) struct ContractLookup {
    /// Each of these keys has one column.
    by_value: HashMap<SeriesKey, Vec<ContractNumber>>,
    by_column: HashMap<KeyColumn, Vec<ContractNumber>>,
    /// The contracts that name no access point and no party.
    general: Vec<ContractNumber>,
    by_name: HashMap<String, Vec<ContractNumber>>,
}

impl ContractLookup {
    pub(super) fn new(contracts: &[Contract]) -> Self {
        let mut lookup = Self::default();
        for (number, contract) in contracts.iter().enumerate() {
            lookup.add(number, contract);
        }
        lookup
    }

    fn add(&mut self, number: ContractNumber, contract: &Contract) {
        let with_name = self.by_name.entry(contract.name.clone()).or_default();
        with_name.push(number);

        let mut columns = FILING_COLUMNS.into_iter();
        let Some(condition) = columns.find_map(|column| contract.condition_on(column)) else {
            self.general.push(number);
            return;
        };

        let on_column = self.by_column.entry(condition.column).or_default();
        on_column.push(number);
        for value in &condition.values {
            self.by_value.entry(value.clone()).or_default().push(number);
        }
    }

    /// Returns the contracts that a key's access point and parties do not rule out, in the order of
    /// the file. A part that the key lacks, and yet can have, rules out none.
    pub(super) fn possible_for(&self, key: &SeriesKey) -> Vec<ContractNumber> {
        let mut numbers = self.general.clone();
        for (&column, on_column) in &self.by_column {
            if key.has(column) {
                let naming_it = self.by_value.get(&key.only(&[column]));
                numbers.extend(naming_it.into_iter().flatten());
            } else if can_have(key, column) {
                numbers.extend(on_column);
            }
        }

        numbers.sort_unstable();
        numbers.dedup();
        numbers
    }

    pub(super) fn named(&self, name: &str) -> &[ContractNumber] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }
}

/// A series has either an access point, or a BRP and an FSP.
pub(super) fn can_have(key: &SeriesKey, column: KeyColumn) -> bool {
    match column {
        KeyColumn::AccessPoint => key.fsp.is_none() && key.brp.is_none(),
        KeyColumn::Fsp | KeyColumn::Brp => key.access_point.is_none(),
        _ => true,
    }
}

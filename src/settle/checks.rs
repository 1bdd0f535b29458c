//! Looking for mistakes among the contracts: mistyped parties, unused contracts and overlaps.

use std::collections::BTreeSet;

use super::contracts::Contracts;
use super::terms::{Contract, ContractNumber};
use crate::archive::{KeyParts, Revision};
use crate::market::SeriesKey;
use crate::notice::{Message, Name, Notice};
use crate::support::error::{Error, Result};

impl Contracts {
    /// Fails if a contract names a party or an access point that is mistyped.
    ///
    /// Its volume would otherwise fall to the next contract, at another price.
    pub(crate) fn check_parties(&self, revisions: &[Revision]) -> Result<()> {
        let mut suspect = Vec::new();
        for contract in &self.list {
            let mut months = revisions.iter().map(|revision| revision.view().month);
            if months.any(|month| contract.validity.touches(month)) {
                suspect.extend(values_failing_their_check(contract));
            }
        }
        if suspect.is_empty() {
            return Ok(());
        }

        // A value that fails its check digit is accepted if the files have it too.
        let in_files = KeyParts::of(revisions)?;
        for Suspect { contract, value } in suspect {
            if !in_files.has(value) {
                let message = format!("{value} fails its check digit, and matches nothing");
                let error = Error::input(message).help("check its digits");
                return Err(error.at(&contract.place));
            }
        }
        Ok(())
    }

    /// Returns the notices about the contracts and their price files.
    ///
    /// `revisions` must hold all the volumes, or a contract may wrongly be called unused.
    pub(crate) fn notices(&self, revisions: &[Revision]) -> Result<Vec<Notice>> {
        self.check_parties(revisions)?;

        let mut usage = Usage::new(self);
        for revision in revisions {
            usage.add_revision(revision)?;
        }

        let mut notices = usage.notices();
        for (_, prices) in &self.indexes {
            notices.extend_from_slice(&prices.notices);
        }
        Ok(notices)
    }

    /// Returns those notices about the price files that need attention.
    pub(crate) fn doubts_about_price_files(&self) -> Vec<Notice> {
        let notices = self.indexes.iter().flat_map(|(_, prices)| &prices.notices);
        notices
            .filter(|notice| notice.needs_attention())
            .cloned()
            .collect()
    }
}

/// A party or an access point in a contract that fails its check digit.
struct Suspect<'a> {
    contract: &'a Contract,
    value: &'a SeriesKey,
}

fn values_failing_their_check(contract: &Contract) -> Vec<Suspect<'_>> {
    let mut suspect = Vec::new();
    for condition in &contract.conditions {
        for value in &condition.values {
            if value.fails_check_digit(condition.column) {
                suspect.push(Suspect { contract, value });
            }
        }
    }
    suspect
}

/// A record of which contracts price some volume, and which ones compete for the same volume.
struct Usage<'a> {
    contracts: &'a Contracts,
    is_used: Vec<bool>,
    overlaps: BTreeSet<Overlap>,
}

/// Two contracts that match the same volume. The first one prices it.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Overlap {
    first: ContractNumber,
    second: ContractNumber,
}

impl<'a> Usage<'a> {
    fn new(contracts: &'a Contracts) -> Self {
        Self {
            contracts,
            is_used: vec![false; contracts.list.len()],
            overlaps: BTreeSet::new(),
        }
    }

    fn add_revision(&mut self, revision: &Revision) -> Result<()> {
        let list = &self.contracts.list;
        for entry in revision.entries()? {
            let matching = self.contracts.matching(revision.view().month, &entry.key);

            if self.is_all_known_of(&matching) {
                continue;
            }

            // The volumes need only be loaded if the choice can change within the month.
            let is_by_month = matching
                .iter()
                .all(|&number| list[number].validity.is_by_month());
            if is_by_month {
                self.add_choice(matching.iter().copied());
                continue;
            }

            for (quarter, _) in revision.load(&entry)?.volumes() {
                let holding = matching
                    .iter()
                    .copied()
                    .filter(|&number| list[number].validity.holds_at(quarter));
                self.add_choice(holding);
            }
        }
        Ok(())
    }

    /// Returns whether no volume under these contracts could add anything to what is recorded.
    fn is_all_known_of(&self, matching: &[ContractNumber]) -> bool {
        let list = &self.contracts.list;
        for (position, &first) in matching.iter().enumerate() {
            let may_be_new_overlap = |&second: &ContractNumber| {
                list[first].may_clash_with(&list[second])
                    && !self.overlaps.contains(&Overlap { first, second })
            };
            if !self.is_used[first] || matching[position + 1..].iter().any(may_be_new_overlap) {
                return false;
            }
        }
        true
    }

    /// Records the contracts that hold for some volume, in the order of the file.
    fn add_choice(&mut self, mut holding: impl Iterator<Item = ContractNumber>) {
        let Some(first) = holding.next() else {
            return;
        };
        self.is_used[first] = true;

        let list = &self.contracts.list;
        for second in holding {
            if list[first].may_clash_with(&list[second]) {
                self.overlaps.insert(Overlap { first, second });
            }
        }
    }

    fn notices(&self) -> Vec<Notice> {
        let list = &self.contracts.list;
        let mut notices = Vec::new();

        for (contract, &is_used) in list.iter().zip(&self.is_used) {
            if !is_used {
                let message = Message::ContractUnused {
                    contract: Name(contract.name.clone()),
                };
                notices.push(Notice::new(message).at(contract.place.clone()));
            }
        }

        for &Overlap { first, second } in &self.overlaps {
            let message = Message::ContractsOverlap {
                first: Name(list[first].name.clone()),
                second: Name(list[second].name.clone()),
            };
            notices.push(Notice::new(message).at(list[second].place.clone()));
        }
        notices
    }
}

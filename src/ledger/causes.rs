//! Why the lines of one view and key are not what the ledger last recorded.

use std::collections::{BTreeMap, BTreeSet};

use super::digests::digest_of_no_prices;
use super::entry::{Cause, IndexDigests, LineVersion, NamedFile, PricingInputs};
use crate::market::View;
use crate::settle::{Contracts, StatementLine};

/// The lines of one view and key. There is one for each contract that prices some of its volume.
#[derive(Default)]
pub(super) struct LineGroup<'a> {
    /// The last recorded version of each line.
    pub(super) recorded: Vec<&'a LineVersion>,
    /// The lines in the statement now.
    pub(super) current: Vec<&'a StatementLine>,
}

/// The inputs of this run, beside those of the last run that covered the same lines.
pub(super) struct Repricing<'a> {
    pub(super) view: View,
    pub(super) old: &'a PricingInputs,
    pub(super) new: &'a PricingInputs,
    pub(super) contracts: &'a Contracts,
}

impl Repricing<'_> {
    /// Returns the causes to record for any line of the group that has changed.
    pub(super) fn causes(&self, group: &LineGroup<'_>, volumes_digest: Option<&str>) -> Vec<Cause> {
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

        let names = contract_names.into_iter();
        for contract in names.flat_map(|name| self.contracts.named(name)) {
            for &(_, index) in &contract.factors {
                let (terms, _) = &self.contracts.indexes[index];
                if self.is_index_corrected(&terms.name) {
                    return true;
                }
            }
        }
        false
    }

    /// Returns true if an index has new prices that take the place of old ones, under any name.
    ///
    /// Another column of the same files is an edit, and so is an index that is merely added.
    fn is_index_corrected(&self, name: &str) -> bool {
        let has_new_files = has_new_content(&self.old.price_files, &self.new.price_files);
        let (Some(old), Some(new)) = (&self.old.indexes, &self.new.indexes) else {
            return has_new_files;
        };
        let Some(index) = new.get(name) else {
            return false;
        };
        if count_with_prices_of(index, new) <= count_with_prices_of(index, old) {
            return false;
        }

        let no_prices = digest_of_no_prices(self.view.month);
        old.values().any(|former| {
            let is_replaced = count_with_prices_of(former, new) < count_with_prices_of(former, old);
            let is_same_index = has_new_files || former.terms_digest == index.terms_digest;
            is_replaced && is_same_index && former.prices_digest != no_prices
        })
    }
}

/// Returns true if some new file has a content that none of the old files had.
fn has_new_content(old_files: &[NamedFile], new_files: &[NamedFile]) -> bool {
    let is_known = |new: &NamedFile| old_files.iter().any(|old| old.sha256 == new.sha256);
    !new_files.iter().all(is_known)
}

/// Returns how many of the indexes have the same prices as this one.
fn count_with_prices_of(index: &IndexDigests, indexes: &BTreeMap<String, IndexDigests>) -> usize {
    let digests = indexes.values().map(|other| &other.prices_digest);
    digests
        .filter(|digest| **digest == index.prices_digest)
        .count()
}

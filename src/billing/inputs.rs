//! What billing goes by: the results folder and the inputs, as the monthly job has just left them.

use crate::accounts::{Account, Ownership};
use crate::archive::Dataset;
use crate::invoices::{IssuedDocument, KeyedAmount, NumberInUse};
use crate::ledger::Ledger;
use crate::market::Month;
use crate::notice::Notice;
use crate::settle::Contracts;

/// Everything that decides which documents are due.
pub(crate) struct BillingInputs<'a> {
    pub(crate) ledger: &'a Ledger,
    /// The notices of the whole results folder, open or accepted.
    pub(crate) notices: &'a [Notice],
    pub(crate) dataset: &'a Dataset,
    pub(crate) ownership: &'a Ownership,
    pub(crate) contracts: &'a Contracts,
    /// What the invoices given claim, without the copies of issued documents.
    pub(crate) claims: &'a [KeyedAmount],
    pub(crate) numbers_in_use: &'a [NumberInUse],
    pub(crate) since: Option<Month>,
}

impl<'a> BillingInputs<'a> {
    /// Returns the documents that flextoe has issued on an account, the oldest first.
    pub(super) fn issued_on(&self, account: &Account) -> Vec<&'a IssuedDocument> {
        let of_month = self.ledger.issued_in(account.month);
        of_month
            .filter(|document| document.parties == account.parties)
            .collect()
    }

    /// Returns the claims that name no other party than those of an account.
    pub(super) fn claims_on(&self, account: &Account) -> Vec<&'a KeyedAmount> {
        let mut claims = Vec::new();
        for claim in self.claims {
            let fits_parties = claim.key.series.parties().include(account.parties);
            if claim.month == account.month && fits_parties && !claim.key.is_pass_through() {
                claims.push(claim);
            }
        }
        claims
    }
}

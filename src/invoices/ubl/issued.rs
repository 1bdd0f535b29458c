//! The documents that flextoe has issued, as the e-invoices that are given may repeat or name them.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::document::{Document, Reference};
use super::register::Register;
use super::type_code::DocumentKind;
use crate::invoices::claim::{Claim, ClaimSource, ClaimedEnergy};
use crate::invoices::issued::{DocumentType, IssuedDocument};
use crate::support::error::{Error, Result};
use crate::table::read::{KeyGroups, Origin, RowKey};

/// The issued documents by their numbers.
pub(super) struct IssuedRegister<'a> {
    by_number: HashMap<String, &'a IssuedDocument>,
}

impl<'a> IssuedRegister<'a> {
    pub(super) fn new(issued: &'a [IssuedDocument]) -> Self {
        let mut by_number = HashMap::new();
        for document in issued {
            by_number.insert(document.number.to_string(), document);
        }
        Self { by_number }
    }

    /// Returns the issued document of which this one is a copy.
    ///
    /// It is an error if it has that document's seller and number, and says something else.
    pub(super) fn original_of(&self, document: &Document) -> Result<Option<&'a IssuedDocument>> {
        let Some(original) = self.of_seller(document, document.number()) else {
            return Ok(None);
        };
        if document.is_self_billed() || document.kind() == DocumentKind::Corrected {
            return Ok(None);
        }

        let is_credit_note = original.document_type == DocumentType::CreditNote;
        let is_same = document.buyer == Some(original.buyer)
            && document.is_credit_note() == is_credit_note
            && document.total()? == original.net();
        if !is_same {
            let number = &original.number;
            return Err(Error::input(format!(
                "it has the seller and number of {number}, which flextoe issued, but another \
                 buyer, type or amount"
            )));
        }
        Ok(Some(original))
    }

    /// Returns the issued document that a reference in `by` leads to.
    pub(super) fn referred_to(
        &self,
        by: &Document,
        reference: &Reference<'_>,
    ) -> Option<&'a IssuedDocument> {
        let referred = self.of_seller(by, reference.number)?;
        (by.buyer == Some(referred.buyer)).then_some(referred)
    }

    /// Returns a claim that cancels each issued document that a corrected invoice stands in for.
    pub(super) fn replaced_by_corrections(
        &self,
        register: &Register<'_>,
        groups: &mut KeyGroups,
    ) -> Vec<Claim> {
        let mut claims = BTreeMap::new();
        for &document in &register.documents {
            if document.kind() != DocumentKind::Corrected {
                continue;
            }
            for reference in document.references() {
                if let Some(replaced) = self.referred_to(document, &reference) {
                    let claim = cancellation(replaced, document, groups);
                    claims.insert(&replaced.number, claim);
                }
            }
        }
        claims.into_values().collect()
    }

    /// A counterparty that runs flextoe may have the very same numbers.
    fn of_seller(&self, document: &Document, number: &str) -> Option<&'a IssuedDocument> {
        let issued = *self.by_number.get(number)?;
        (document.seller == Some(issued.seller)).then_some(issued)
    }
}

fn cancellation(replaced: &IssuedDocument, by: &Document, groups: &mut KeyGroups) -> Claim {
    let origin = Origin {
        path: by.path.clone(),
        ..Origin::default()
    };
    let key = RowKey {
        series: replaced.parties.key(),
        ..RowKey::default()
    };

    // With the date of the document that it cancels, it takes the place of no later one.
    let source = ClaimSource {
        date: Some(replaced.date),
        ..by.source()
    };
    Claim {
        month: replaced.month,
        origin: Arc::new(origin),
        group: groups.number(key),
        amount: -replaced.amount(),
        energy: replaced.energy().map(|energy| ClaimedEnergy::Net(-energy)),
        source: Arc::new(source),
    }
}

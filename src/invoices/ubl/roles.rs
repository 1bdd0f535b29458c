//! Which party of an e-invoice is the supplier. The document itself only knows seller and buyer.

use std::collections::HashSet;

use super::document::Document;
use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, Parties};
use crate::support::error::{Error, Result};

/// The role that a document's seller has in the market.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SellerRole {
    Supplier,
    Fsp,
}

impl SellerRole {
    /// Returns the document's parties in their roles.
    pub(super) fn parties(self, document: &Document) -> Parties {
        match self {
            Self::Supplier => Parties {
                supplier: document.seller,
                fsp: document.buyer,
            },
            Self::Fsp => Parties {
                supplier: document.buyer,
                fsp: document.seller,
            },
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pair {
    supplier: EnterpriseNumber,
    fsp: EnterpriseNumber,
}

/// Each supplier in the ToE files, with each of its FSPs.
pub(super) struct KnownPairs(HashSet<Pair>);

impl KnownPairs {
    /// Collects the pairs of all series, including those that a filter leaves out.
    pub(super) fn of(dataset: &Dataset) -> Result<Self> {
        let mut pairs = HashSet::new();
        for revision in dataset.revisions() {
            for entry in revision.all_entries()?.iter() {
                if let (Some(supplier), Some(fsp)) = (entry.key.supplier, entry.key.fsp) {
                    pairs.insert(Pair { supplier, fsp });
                }
            }
        }
        Ok(Self(pairs))
    }

    /// Returns the seller's role, or `None` if the document is not between a supplier and an FSP.
    pub(super) fn seller_role(&self, document: &Document) -> Result<Option<SellerRole>> {
        let (Some(seller), Some(buyer)) = (document.seller, document.buyer) else {
            return Ok(None);
        };
        let sold_by_supplier = Pair {
            supplier: seller,
            fsp: buyer,
        };
        let sold_by_fsp = Pair {
            supplier: buyer,
            fsp: seller,
        };

        let mut may_be_supplier = self.0.contains(&sold_by_supplier);
        let mut may_be_fsp = self.0.contains(&sold_by_fsp);

        // Two parties may have no volume together, and still each be known in its role.
        if !may_be_supplier && !may_be_fsp {
            may_be_supplier = self.knows_both_in_their_roles(sold_by_supplier);
            may_be_fsp = self.knows_both_in_their_roles(sold_by_fsp);
        }

        if may_be_supplier && may_be_fsp {
            Err(Error::input(format!(
                "the files have {seller} and {buyer} each as the other's supplier, \
                 so its sign may be either"
            )))
        } else if may_be_supplier {
            Ok(Some(SellerRole::Supplier))
        } else if may_be_fsp {
            Ok(Some(SellerRole::Fsp))
        } else {
            Ok(None)
        }
    }

    fn knows_both_in_their_roles(&self, pair: Pair) -> bool {
        let knows_supplier = self.0.iter().any(|known| known.supplier == pair.supplier);
        let knows_fsp = self.0.iter().any(|known| known.fsp == pair.fsp);
        knows_supplier && knows_fsp
    }
}

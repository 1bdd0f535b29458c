//! Which party of an e-invoice is the supplier. The document itself only knows seller and buyer.

use std::collections::{BTreeSet, HashSet};

use super::document::Document;
use crate::archive::Dataset;
use crate::market::{EnterpriseNumber, KeyColumn, Parties};
use crate::support::error::{Error, Result};

/// The role that a document's seller has in the market.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SellerRole {
    Supplier,
    Fsp,
}

impl SellerRole {
    fn opposite(self) -> Self {
        match self {
            Self::Supplier => Self::Fsp,
            Self::Fsp => Self::Supplier,
        }
    }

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

/// What there is to tell the parties of an e-invoice by.
#[derive(Clone, Copy)]
pub(crate) struct Market<'a> {
    pub(crate) dataset: &'a Dataset,
    /// The desk's own enterprise numbers.
    pub(crate) we: &'a BTreeSet<EnterpriseNumber>,
}

/// The suppliers and the FSPs that the ToE files know, and which of them deal with each other.
pub(super) struct KnownParties<'a> {
    we: &'a BTreeSet<EnterpriseNumber>,
    pairs: HashSet<Pair>,
    suppliers: HashSet<EnterpriseNumber>,
    fsps: HashSet<EnterpriseNumber>,
}

impl<'a> KnownParties<'a> {
    /// Collects the parties of all files and series, including those that a filter leaves out.
    pub(super) fn of(market: Market<'a>) -> Result<Self> {
        let mut pairs = HashSet::new();
        for revision in market.dataset.revisions() {
            for entry in revision.all_entries()?.iter() {
                if let (Some(supplier), Some(fsp)) = (entry.key.supplier, entry.key.fsp) {
                    pairs.insert(Pair { supplier, fsp });
                }
            }
        }

        let mut suppliers: HashSet<_> = pairs.iter().map(|pair| pair.supplier).collect();
        let mut fsps: HashSet<_> = pairs.iter().map(|pair| pair.fsp).collect();
        // A file without any series still shows the role of its receiver.
        for view in market.dataset.all_views() {
            let role = view.file_type.receiver_role();
            if role == KeyColumn::Supplier {
                suppliers.insert(view.receiver);
            } else if role == KeyColumn::Fsp {
                fsps.insert(view.receiver);
            }
        }

        Ok(Self {
            we: market.we,
            pairs,
            suppliers,
            fsps,
        })
    }

    /// Returns whether a document is from or to us.
    pub(super) fn involves_us(&self, document: &Document) -> bool {
        let mut parties = [document.seller, document.buyer].into_iter().flatten();
        parties.any(|party| self.we.contains(&party))
    }

    /// Returns the seller's role in a document between us and a party that no file pairs us with.
    ///
    /// Our own role decides. If we have both or neither, that of the other party does.
    pub(super) fn seller_role_by_ours(&self, document: &Document) -> Option<SellerRole> {
        let seller = document.seller?;
        let buyer = document.buyer?;
        let by_seller = self.only_role_of(seller);
        let by_buyer = self.only_role_of(buyer).map(SellerRole::opposite);

        match (self.we.contains(&seller), self.we.contains(&buyer)) {
            (true, false) => by_seller.or(by_buyer),
            (false, true) => by_buyer.or(by_seller),
            _ => None,
        }
    }

    /// Returns the role that a party has as a seller, if the files give it just one.
    fn only_role_of(&self, party: EnterpriseNumber) -> Option<SellerRole> {
        match (self.suppliers.contains(&party), self.fsps.contains(&party)) {
            (true, false) => Some(SellerRole::Supplier),
            (false, true) => Some(SellerRole::Fsp),
            _ => None,
        }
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

        let mut may_be_supplier = self.pairs.contains(&sold_by_supplier);
        let mut may_be_fsp = self.pairs.contains(&sold_by_fsp);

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
        self.suppliers.contains(&pair.supplier) && self.fsps.contains(&pair.fsp)
    }
}

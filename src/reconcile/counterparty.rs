//! Which of a supplier and an FSP is the other party. No file says whose desk this is.

use std::collections::{BTreeSet, HashMap};

use crate::archive::Revision;
use crate::market::{EnterpriseNumber, Parties};
use crate::notice::{Notice, Place};
use crate::support::error::Result;

pub(crate) struct Counterparties {
    /// For each party: whether a file is addressed to it, and with how many others it deals.
    standing: HashMap<EnterpriseNumber, (bool, usize)>,
}

impl Counterparties {
    pub(crate) fn of(revisions: &[Revision]) -> Result<Self> {
        let (mut standing, mut pairs) = (
            HashMap::<EnterpriseNumber, (bool, usize)>::new(),
            BTreeSet::new(),
        );
        for revision in revisions {
            standing.entry(revision.view().receiver).or_default().0 = true;
            pairs.extend(
                revision
                    .all_entries()?
                    .iter()
                    .filter_map(|entry| entry.key.supplier.zip(entry.key.fsp)),
            );
        }
        for party in pairs.into_iter().flat_map(<[EnterpriseNumber; 2]>::from) {
            standing.entry(party).or_default().1 += 1;
        }
        Ok(Self { standing })
    }

    /// The one without a file here; else the one with fewer dealings; else the FSP.
    pub(crate) fn between(&self, parties: Parties) -> Option<EnterpriseNumber> {
        let (supplier, fsp) = parties.supplier.zip(parties.fsp)?;
        let standing =
            |party: EnterpriseNumber| self.standing.get(&party).copied().unwrap_or_default();
        Some(if standing(fsp) > standing(supplier) {
            supplier
        } else {
            fsp
        })
    }

    /// Makes the counterparty the place of a notice between two parties.
    pub(crate) fn address(&self, notice: Notice) -> Notice {
        match notice.parties.and_then(|parties| self.between(parties)) {
            Some(counterparty) => notice.at(Place::Counterparty(counterparty)),
            None => notice,
        }
    }
}

//! Deciding which of a supplier and an FSP is the other party.
//!
//! No file says which party the user works for, so that is inferred from the files at hand.

use std::collections::{BTreeSet, HashMap};

use crate::archive::Revision;
use crate::market::{EnterpriseNumber, Parties};
use crate::notice::{Notice, Place};
use crate::support::error::Result;

/// What some files show about which parties are the user's own.
pub(crate) struct Counterparties {
    involvement: HashMap<EnterpriseNumber, Involvement>,
}

/// The greater a party's involvement, the likelier it is to be the user's own.
///
/// The fields are compared in their order.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Involvement {
    receives_a_file: bool,
    /// The number of parties that it deals with.
    partners: usize,
}

impl Counterparties {
    pub(crate) fn of(revisions: &[Revision]) -> Result<Self> {
        let mut involvement: HashMap<EnterpriseNumber, Involvement> = HashMap::new();
        let mut pairs = BTreeSet::new();
        for revision in revisions {
            let receiver = revision.view().receiver;
            involvement.entry(receiver).or_default().receives_a_file = true;

            for entry in revision.all_entries()?.iter() {
                pairs.extend(entry.key.supplier.zip(entry.key.fsp));
            }
        }

        for (supplier, fsp) in pairs {
            involvement.entry(supplier).or_default().partners += 1;
            involvement.entry(fsp).or_default().partners += 1;
        }
        Ok(Self { involvement })
    }

    /// Returns the counterparty among a supplier and an FSP.
    ///
    /// That is the one without a file here, or else the one with fewer partners, or else the FSP.
    pub(crate) fn between(&self, parties: Parties) -> Option<EnterpriseNumber> {
        let supplier = parties.supplier?;
        let fsp = parties.fsp?;
        if self.involvement_of(fsp) > self.involvement_of(supplier) {
            Some(supplier)
        } else {
            Some(fsp)
        }
    }

    fn involvement_of(&self, party: EnterpriseNumber) -> Involvement {
        self.involvement.get(&party).copied().unwrap_or_default()
    }

    /// Makes the counterparty the place of a notice that is about two parties.
    pub(crate) fn address(&self, notice: Notice) -> Notice {
        match notice.parties.and_then(|parties| self.between(parties)) {
            Some(counterparty) => notice.at(Place::Counterparty(counterparty)),
            None => notice,
        }
    }
}

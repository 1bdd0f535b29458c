//! The parties, access points, regimes and directions that occur in some volumes.

use std::collections::HashSet;

use super::revision::Revision;
use crate::market::{EnterpriseNumber, KeyColumn, SeriesKey};
use crate::support::error::Result;

/// Every part that the key of some series has. Series outside the filter count too.
#[derive(Debug, Clone)]
pub(crate) struct KeyParts {
    /// Each of these keys has one column.
    parts: HashSet<SeriesKey, foldhash::fast::RandomState>,
}

impl KeyParts {
    pub(crate) fn of(revisions: &[Revision]) -> Result<Self> {
        let mut parts = HashSet::default();
        for revision in revisions {
            for entry in revision.all_entries()? {
                for &column in KeyColumn::ALL {
                    parts.insert(entry.key.only(&[column]));
                }
            }
        }
        Ok(Self { parts })
    }

    /// Whether any series has this part, which is a key with one column.
    pub(crate) fn has(&self, part: &SeriesKey) -> bool {
        self.parts.contains(part)
    }

    /// Whether any series has this party in this role.
    pub(crate) fn has_party(&self, role: KeyColumn, party: EnterpriseNumber) -> bool {
        let mut part = SeriesKey::default();
        part.set_party(role, party);
        self.has(&part)
    }
}

//! A month's volumes with each series counted once, whichever files show it.

use std::collections::{BTreeMap, HashSet};

use crate::archive::Revision;
use crate::market::{Energy, KeyColumn, SeriesKey};
use crate::support::error::Result;
use crate::volumes::profile::{Profile, ProfileSum};

/// Each pair is up, then down.
#[derive(Default)]
pub(super) struct Volumes {
    pub(super) profiles: [Profile; 2],
    pub(super) by_parties: BTreeMap<SeriesKey, [Energy; 2]>,
}

impl Volumes {
    /// Where files differ, the one of the lowest type counts.
    pub(super) fn of(revisions: &[Revision]) -> Result<Self> {
        let (mut volumes, mut seen, mut sums) = (
            Self::default(),
            HashSet::new(),
            <[ProfileSum; 2]>::default(),
        );
        for revision in revisions {
            for entry in revision
                .entries()?
                .into_iter()
                .filter(|entry| revisions.len() == 1 || seen.insert(entry.key.clone()))
            {
                let (series, direction) =
                    (revision.load(&entry)?, usize::from(entry.key.sign() < 0));
                let parties =
                    entry
                        .key
                        .only(&[KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime]);
                sums[direction].add(series.volumes());
                volumes.by_parties.entry(parties).or_default()[direction] += series.energy();
            }
        }
        Ok(Self {
            profiles: sums.map(ProfileSum::finish),
            ..volumes
        })
    }
}

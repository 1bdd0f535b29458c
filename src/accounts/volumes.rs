//! The volumes that count in a month, added up.

use std::collections::BTreeMap;

use crate::archive::Revision;
use crate::market::{DeliveryDirection, Energy, KeyColumn, Power, QuarterHour, SeriesKey};
use crate::support::error::Result;
use crate::volumes::profile::{Profile, ProfileSum};

/// The columns that the totals per two parties are grouped by.
const PARTIES_AND_REGIME: [KeyColumn; 3] = [KeyColumn::Supplier, KeyColumn::Fsp, KeyColumn::Regime];

/// A value for each delivery direction.
#[derive(Clone, Copy, Default)]
pub(crate) struct UpAndDown<T> {
    pub(crate) up: T,
    pub(crate) down: T,
}

impl<T> UpAndDown<T> {
    fn of_series(&mut self, key: &SeriesKey) -> &mut T {
        if key.delivery_direction == Some(DeliveryDirection::Down) {
            &mut self.down
        } else {
            &mut self.up
        }
    }
}

impl<T: Ord> UpAndDown<T> {
    pub(crate) fn larger(self) -> T {
        self.up.max(self.down)
    }
}

/// The volumes of a month's accounts together.
pub(crate) struct MonthVolumes {
    profiles: UpAndDown<Profile>,
    /// The energy of each supplier, FSP and regime, with the most energy first.
    pub(crate) by_parties: Vec<PartiesEnergy>,
}

/// The energy between a supplier and an FSP under one regime.
pub(crate) struct PartiesEnergy {
    pub(crate) key: SeriesKey,
    pub(crate) energy: UpAndDown<Energy>,
}

impl MonthVolumes {
    /// No series may be in two of the revisions.
    pub(super) fn of(revisions: &[Revision]) -> Result<Self> {
        let mut sums = UpAndDown::<ProfileSum>::default();
        let mut energies: BTreeMap<SeriesKey, UpAndDown<Energy>> = BTreeMap::new();

        for revision in revisions {
            for entry in revision.entries()? {
                let series = revision.load(&entry)?;
                sums.of_series(&entry.key).add(series.volumes());

                let parties = entry.key.only(&PARTIES_AND_REGIME);
                let energy = energies.entry(parties).or_default();
                *energy.of_series(&entry.key) += series.energy();
            }
        }

        let mut by_parties = Vec::new();
        for (key, energy) in energies {
            by_parties.push(PartiesEnergy { key, energy });
        }
        by_parties.sort_by_key(|parties| -(parties.energy.up + parties.energy.down));

        let profiles = UpAndDown {
            up: sums.up.finish(),
            down: sums.down.finish(),
        };
        Ok(Self {
            profiles,
            by_parties,
        })
    }

    pub(crate) fn total(&self) -> UpAndDown<Energy> {
        let mut total = UpAndDown::default();
        for parties in &self.by_parties {
            total.up += parties.energy.up;
            total.down += parties.energy.down;
        }
        total
    }

    pub(crate) fn power_at(&self, quarter_hour: QuarterHour) -> UpAndDown<Power> {
        UpAndDown {
            up: self.profiles.up.at(quarter_hour),
            down: self.profiles.down.at(quarter_hour),
        }
    }

    pub(crate) fn energy_in(&self, quarter_hours: &[QuarterHour]) -> UpAndDown<Energy> {
        let mut energy = UpAndDown::default();
        for &quarter_hour in quarter_hours {
            let power = self.power_at(quarter_hour);
            energy.up += power.up.over_quarter_hour();
            energy.down += power.down.over_quarter_hour();
        }
        energy
    }
}

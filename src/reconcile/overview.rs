//! The overview of a comparison: how much energy matched, differed or was not checked.

use std::collections::BTreeMap;
use std::ops::AddAssign;

use serde::{Deserialize, Serialize};

use super::side::SideKind;
use crate::market::{Energy, Month, Power, SeriesKey};
use crate::support::text::join;

/// How much of the energy between some parties was found to agree.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The month of the files.
    pub month: Month,
    /// The parties, the regime and the directions.
    pub key: SeriesKey,
    /// The sides that hold this energy, such as `TOE01 TOE02`.
    pub sides: String,
    /// The energy in the quarter-hours on which all sides agree.
    pub matched: Energy,
    /// The energy in the other quarter-hours, each according to its highest side.
    pub differing: Energy,
    /// The energy that has no second side to check it against.
    pub not_checked: Energy,
}

/// The sums of the power in some quarter-hours. Each counts once, however many sides show it.
#[derive(Default, Clone, Copy, PartialEq)]
pub(super) struct PowerSums {
    matched: Power,
    differing: Power,
    not_checked: Power,
}

impl PowerSums {
    /// Counts one quarter-hour or one interval, given its power on each side.
    pub(super) fn count(&mut self, mut powers: impl Iterator<Item = Power>, tolerance: Power) {
        let Some(first) = powers.next() else {
            return;
        };

        let mut least = first;
        let mut most = first;
        let mut has_second_side = false;
        for power in powers {
            least = least.min(power);
            most = most.max(power);
            has_second_side = true;
        }

        if !has_second_side {
            self.not_checked += first.abs();
        } else if most - least > tolerance {
            self.differing += least.abs().max(most.abs());
        } else {
            self.matched += first.abs();
        }
    }
}

impl AddAssign for PowerSums {
    fn add_assign(&mut self, other: Self) {
        self.matched += other.matched;
        self.differing += other.differing;
        self.not_checked += other.not_checked;
    }
}

/// One month's overview while it is being added up.
#[derive(Default)]
pub(super) struct Overview {
    lines: BTreeMap<LineId, PowerSums>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct LineId {
    key: SeriesKey,
    sides: Vec<SideKind>,
}

impl Overview {
    /// Adds the sums of one series. The access points of a supplier share a line.
    pub(super) fn add(&mut self, key: &SeriesKey, sides: Vec<SideKind>, sums: PowerSums) {
        let key = SeriesKey {
            access_point: None,
            ..key.clone()
        };
        *self.lines.entry(LineId { key, sides }).or_default() += sums;
    }

    pub(super) fn merge(&mut self, other: Self) {
        for (id, sums) in other.lines {
            *self.lines.entry(id).or_default() += sums;
        }
    }

    /// Returns the lines that have any energy.
    pub(super) fn into_agreements(self, month: Month) -> Vec<Agreement> {
        let mut agreements = Vec::new();
        for (id, sums) in self.lines {
            if sums == PowerSums::default() {
                continue;
            }
            agreements.push(Agreement {
                month,
                key: id.key,
                sides: join(id.sides.into_iter().map(SideKind::name), " "),
                matched: sums.matched.over_quarter_hour(),
                differing: sums.differing.over_quarter_hour(),
                not_checked: sums.not_checked.over_quarter_hour(),
            });
        }
        agreements
    }
}

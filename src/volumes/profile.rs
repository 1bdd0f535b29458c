//! Power per quarter-hour, summed over any number of series.

use std::ops::Range;

use crate::archive::Revision;
use crate::market::{Power, QuarterHour, Series};
use crate::support::error::Result;
use crate::toe::read::spool::Entry;

/// Zero wherever nothing was added.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Profile {
    first: i32,
    power: Vec<Power>,
}

impl Profile {
    /// The sums of the upward and of the downward ones among some series of a revision.
    pub(crate) fn up_and_down(revision: &Revision, entries: &[Entry]) -> Result<[Self; 2]> {
        let mut profiles = <[Self; 2]>::default();
        for entry in entries {
            profiles[usize::from(entry.key.sign() < 0)].add_series(&revision.load(entry)?, 1);
        }
        Ok(profiles)
    }

    pub(crate) fn add_series(&mut self, series: &Series, sign: i128) {
        let (Some(first), Some(last)) = (series.volumes().next(), series.observations.last()) else { return };
        self.cover(first.0..series.quarter_hour(last.position).plus(1));
        for (quarter, power) in series.volumes() {
            self.power[(quarter.0 - self.first) as usize] += if sign < 0 { -power } else { power };
        }
    }

    pub(crate) fn add(&mut self, quarter: QuarterHour, power: Power) {
        self.cover(quarter..quarter.plus(1));
        self.power[(quarter.0 - self.first) as usize] += power;
    }

    fn cover(&mut self, span: Range<QuarterHour>) {
        if self.power.is_empty() {
            self.first = span.start.0;
        } else if span.start.0 < self.first {
            self.power.splice(..0, (span.start.0..self.first).map(|_| Power::ZERO));
            self.first = span.start.0;
        }
        self.power.resize(self.power.len().max((span.end.0 - self.first) as usize), Power::ZERO);
    }

    #[inline]
    pub(crate) fn at(&self, quarter: QuarterHour) -> Power {
        self.power.get((quarter.0 - self.first) as usize).copied().unwrap_or_default()
    }

    /// From the first to the last quarter-hour that any of them covers.
    pub(crate) fn span<'a>(
        profiles: impl IntoIterator<Item = &'a Self>,
    ) -> impl Iterator<Item = QuarterHour> {
        let filled = profiles.into_iter().filter(|profile| !profile.power.is_empty());
        let spans = filled.map(|profile| profile.first..profile.first + profile.power.len() as i32);
        spans.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0).map(QuarterHour)
    }

    /// The quarter-hours in which either profile has power, with the power of both.
    pub(crate) fn beside<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (QuarterHour, Power, Power)> + 'a {
        Self::span([self, other])
            .map(|quarter| (quarter, self.at(quarter), other.at(quarter)))
            .filter(|&(_, ours, theirs)| ours != Power::ZERO || theirs != Power::ZERO)
    }
}

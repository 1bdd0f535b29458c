//! Power per quarter-hour, summed over any number of series.

use std::ops::Range;

use crate::archive::Revision;
use crate::market::{Power, QuarterHour};
use crate::support::error::Result;

/// The quarter-hours that have power, in ascending order. Most series have few.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Profile(Vec<(QuarterHour, Power)>);

/// Beyond this many volumes, adding them in place is quicker than sorting them.
const MOST_TO_SORT: usize = 512;

/// A profile in the making.
#[derive(Default)]
pub(crate) struct ProfileSum {
    pending: Vec<(QuarterHour, Power)>,
    /// The sum in each quarter-hour from `first` on.
    first: i32,
    dense: Vec<Power>,
}

impl ProfileSum {
    #[inline]
    pub(crate) fn add(&mut self, volumes: impl Iterator<Item = (QuarterHour, Power)>) {
        if self.pending.len() > MOST_TO_SORT {
            self.add_in_place();
        }
        self.pending.extend(volumes);
    }

    fn add_in_place(&mut self) {
        let quarters = || self.pending.iter().map(|(quarter, _)| quarter.0);
        let (Some(first), Some(last)) = (quarters().min(), quarters().max()) else {
            return;
        };
        if self.dense.is_empty() {
            self.first = first;
        } else if first < self.first {
            self.dense
                .splice(..0, (first..self.first).map(|_| Power::ZERO));
            self.first = first;
        }
        self.dense.resize(
            self.dense.len().max((last + 1 - self.first) as usize),
            Power::ZERO,
        );
        for (quarter, power) in self.pending.drain(..) {
            self.dense[(quarter.0 - self.first) as usize] += power;
        }
    }

    pub(crate) fn finish(mut self) -> Profile {
        let is_in_order = self.pending.is_sorted_by(|a, b| a.0 < b.0);
        if !self.dense.is_empty() || (!is_in_order && self.pending.len() > MOST_TO_SORT) {
            self.add_in_place();
            self.pending
                .extend((self.first..).map(QuarterHour).zip(self.dense));
        } else if !is_in_order {
            self.pending.sort_by_key(|(quarter, _)| *quarter);
            self.pending.dedup_by(|later, kept| {
                if later.0 == kept.0 {
                    kept.1 += later.1;
                }
                later.0 == kept.0
            });
        }
        self.pending.retain(|(_, power)| *power != Power::ZERO);
        Profile(self.pending)
    }
}

impl Profile {
    /// The sums of the upward and of the downward ones among some series of a revision.
    pub(crate) fn up_and_down(
        revision: &Revision,
        entries: &[crate::toe::read::spool::Entry],
    ) -> Result<[Self; 2]> {
        let mut sums = <[ProfileSum; 2]>::default();
        for entry in entries {
            sums[usize::from(entry.key.sign() < 0)].add(revision.load(entry)?.volumes());
        }
        Ok(sums.map(ProfileSum::finish))
    }

    pub(crate) fn volumes(&self) -> &[(QuarterHour, Power)] {
        &self.0
    }

    #[inline]
    pub(crate) fn at(&self, quarter: QuarterHour) -> Power {
        self.0
            .binary_search_by_key(&quarter, |(quarter, _)| *quarter)
            .map_or(Power::ZERO, |index| self.0[index].1)
    }

    /// Changes each power, which may make it zero.
    pub(crate) fn map(mut self, change: impl Fn(Power) -> Power) -> Self {
        self.0.retain_mut(|(_, power)| {
            *power = change(*power);
            *power != Power::ZERO
        });
        self
    }

    /// Removes the volumes of some quarter-hours, and gives their sum.
    pub(crate) fn take(&mut self, span: &Range<QuarterHour>) -> Power {
        let [start, end] = [span.start, span.end]
            .map(|edge| self.0.partition_point(|(quarter, _)| *quarter < edge));
        self.0.drain(start..end).map(|(_, power)| power).sum()
    }

    /// The quarter-hours in which either profile has power, with the power of both.
    pub(crate) fn beside<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = (QuarterHour, Power, Power)> + 'a {
        let mut rests = [&self.0[..], &other.0[..]];
        std::iter::from_fn(move || {
            let quarter = rests
                .iter()
                .filter_map(|rest| rest.first())
                .map(|(quarter, _)| *quarter)
                .min()?;
            let [ours, theirs] = rests.each_mut().map(|rest| match rest.split_first() {
                Some((&(first, power), after)) if first == quarter => {
                    *rest = after;
                    power
                }
                _ => Power::ZERO,
            });
            Some((quarter, ours, theirs))
        })
    }
}

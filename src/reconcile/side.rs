//! One side of a comparison in one month.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use crate::archive::Revision;
use crate::books::MICRO;
use crate::books::month::MonthBook;
use crate::market::quantity::divide_rounded;
use crate::market::{KeyColumn, Power, QuarterHour, Regime, Series, SeriesKey};
use crate::support::error::Result;
use crate::toe::read::spool::Entry;
use crate::volumes::profile::{Profile, ProfileSum};

pub(super) struct Side<'a> {
    /// The file, for the rows of differences.
    pub(super) label: Arc<str>,
    /// A word for the overview.
    pub(super) role: &'static str,
    pub(super) regimes: BTreeSet<Regime>,
    /// The key of each series or account, and its number; in the order of the keys.
    members: Vec<(SeriesKey, u32)>,
    source: Source<'a>,
}

enum Source<'a> {
    Hub(&'a Revision, Vec<Entry>),
    Books(Arc<MonthBook>),
}

/// The members of one key, as a range in the side's list.
pub(super) type Group = Range<u32>;

impl<'a> Side<'a> {
    fn new(
        label: Arc<str>,
        role: &'static str,
        mut members: Vec<(SeriesKey, u32)>,
        source: Source<'a>,
    ) -> Self {
        members.sort_unstable();
        let mut regimes = BTreeSet::new();
        for regime in members.iter().filter_map(|(key, _)| key.regime.as_ref()) {
            if !regimes.contains(regime) {
                regimes.insert(regime.clone());
            }
        }
        Self {
            label,
            role,
            regimes,
            members,
            source,
        }
    }

    /// A file's series, summed over the columns that are not in `by`.
    pub(super) fn hub(revision: &'a Revision, by: &[KeyColumn]) -> Result<Self> {
        let entries = revision.entries()?;
        let members = entries
            .iter()
            .zip(0..)
            .filter(|(entry, _)| entry.observations() > 0)
            .map(|(entry, number)| (entry.key.only(by), number))
            .collect();
        Ok(Self::new(
            Arc::clone(&revision.label),
            revision.view().file_type.name(),
            members,
            Source::Hub(revision, entries),
        ))
    }

    pub(super) fn books(
        label: &str,
        book: &Arc<MonthBook>,
        accounts: Vec<(SeriesKey, u32)>,
    ) -> Self {
        Self::new(
            label.into(),
            "books",
            accounts,
            Source::Books(Arc::clone(book)),
        )
    }

    /// Each key once, in order, with its members.
    pub(super) fn groups(&self) -> impl Iterator<Item = (&SeriesKey, Group)> {
        let mut end = 0;
        self.members
            .chunk_by(|a, b| a.0 == b.0)
            .map(move |members| {
                end += members.len() as u32;
                (&members[0].0, end - members.len() as u32..end)
            })
    }

    pub(super) fn group(&self, key: &SeriesKey) -> Group {
        self.members.partition_point(|(other, _)| other < key) as u32
            ..self.members.partition_point(|(other, _)| other <= key) as u32
    }

    fn members(&self, group: &Group) -> impl Iterator<Item = (&SeriesKey, usize)> {
        self.members[group.start as usize..group.end as usize]
            .iter()
            .map(|(key, number)| (key, *number as usize))
    }

    /// The hub's series that are summed under a key; none where the key is a series' own.
    pub(super) fn series(&self, group: &Group) -> Result<Vec<Series>> {
        let Source::Hub(revision, entries) = &self.source else {
            return Ok(Vec::new());
        };
        self.members(group)
            .filter(|(key, number)| entries[*number].key != **key)
            .map(|(_, number)| revision.load(&entries[number]))
            .collect()
    }

    pub(super) fn profile(&self, group: &Group) -> Result<Profile> {
        let Source::Hub(revision, entries) = &self.source else {
            return Ok(self
                .microwatts(group)
                .map(|sum| Power(divide_rounded(sum.0, MICRO))));
        };
        let mut sum = ProfileSum::default();
        for (key, number) in self.members(group) {
            let is_negated = key.delivery_direction.is_none() && entries[number].key.sign() < 0;
            sum.add(
                revision
                    .load(&entries[number])?
                    .volumes()
                    .map(|(quarter, power)| (quarter, if is_negated { -power } else { power })),
            );
        }
        Ok(sum.finish())
    }

    /// The books' quarter-hours before they are rounded, in millionths of their unit.
    pub(super) fn microwatts(&self, group: &Group) -> Profile {
        let mut sum = ProfileSum::default();
        if let Source::Books(book) = &self.source {
            for (_, account) in self.members(group) {
                sum.add(
                    book.rows(account)
                        .iter()
                        .filter(|row| row.quarters == 1)
                        .map(|row| (book.start(row), Power(row.microwatts.into()))),
                );
            }
        }
        sum.finish()
    }

    /// The books' hours and days, joined where they overlap, each with the sum of the power in its quarter-hours.
    pub(super) fn intervals(&self, group: &Group) -> Vec<(Range<QuarterHour>, Power)> {
        let Source::Books(book) = &self.source else {
            return Vec::new();
        };
        let rows = self
            .members(group)
            .flat_map(|(_, account)| book.rows(account))
            .filter(|row| row.quarters > 1);
        let mut intervals: Vec<(Range<QuarterHour>, i128)> = rows
            .map(|row| {
                (
                    book.start(row)..book.start(row).plus(row.quarters.into()),
                    row.microwatts.into(),
                )
            })
            .collect();
        intervals.sort_by_key(|(span, _)| span.start);
        intervals.dedup_by(|later, kept| {
            let overlaps = later.0.start < kept.0.end;
            if overlaps {
                (kept.0.end, kept.1) = (kept.0.end.max(later.0.end), kept.1 + later.1);
            }
            overlaps
        });
        intervals
            .into_iter()
            .map(|(span, sum)| (span, Power(divide_rounded(sum, MICRO))))
            .collect()
    }
}

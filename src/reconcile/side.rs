//! One side of a comparison in one month: one of the hub's files, or a part of the books.

use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::ParallelSliceMut;

use crate::archive::Revision;
use crate::books::MICROWATTS_PER_WATT;
use crate::books::month::MonthBook;
use crate::market::fixed_point::divide_rounded;
use crate::market::{FileType, KeyColumn, Power, QuarterHour, Regime, Series, SeriesKey, View};
use crate::support::error::Result;
use crate::toe::read::spool::Entry;
use crate::volumes::profile::{Profile, ProfileSum};

pub(super) struct Side<'a> {
    /// The name of its file, which the differences show.
    pub(super) label: Arc<str>,
    pub(super) kind: SideKind,
    /// If this is set, the side is compared only on the series that belong in that view.
    pub(super) limited_to: Option<View>,
    /// Every regime that occurs in its keys.
    pub(super) regimes: BTreeSet<Regime>,
    /// These are in the order of their keys.
    members: Vec<Member>,
    source: Source<'a>,
}

/// What the overview calls a side. The overview's lines come in the order of the variants.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SideKind {
    File(FileType),
    Books,
    Regenerated,
}

impl SideKind {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::File(file_type) => file_type.name(),
            Self::Books => "books",
            Self::Regenerated => "regenerated",
        }
    }
}

/// A series of a file, or a key group of the books. Members with the same key are added up.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Member {
    /// The key under which it is compared, which may have fewer parts than its own.
    pub(super) key: SeriesKey,
    /// Its position among the file's entries, or among the books' key groups.
    pub(super) number: usize,
}

enum Source<'a> {
    Hub {
        revision: &'a Revision,
        entries: Vec<Entry>,
    },
    Books(Arc<MonthBook>),
}

/// All that a side has under one key.
#[derive(Clone, Copy)]
pub(super) struct SidePart<'a> {
    pub(super) side: &'a Side<'a>,
    members: &'a [Member],
}

/// An hour or longer for which the books give one energy.
pub(super) struct Interval {
    pub(super) span: Range<QuarterHour>,
    /// The sum of the power in its quarter-hours.
    pub(super) power_sum: Power,
}

impl<'a> Side<'a> {
    fn new(label: Arc<str>, kind: SideKind, mut members: Vec<Member>, source: Source<'a>) -> Self {
        members.par_sort_unstable();

        let mut regimes = BTreeSet::new();
        for member in &members {
            if let Some(regime) = &member.key.regime
                && !regimes.contains(regime)
            {
                regimes.insert(regime.clone());
            }
        }

        Self {
            label,
            kind,
            limited_to: None,
            regimes,
            members,
            source,
        }
    }

    /// Makes a side of a file's series, summed over the columns that are not in `key_columns`.
    pub(super) fn from_revision(revision: &'a Revision, key_columns: &[KeyColumn]) -> Result<Self> {
        let entries = revision.entries()?;

        let mut members = Vec::new();
        for (number, entry) in entries.iter().enumerate() {
            if entry.observations() > 0 {
                let key = entry.key.only(key_columns);
                members.push(Member { key, number });
            }
        }

        let label = Arc::clone(&revision.label);
        let kind = SideKind::File(revision.view().file_type);
        let source = Source::Hub { revision, entries };
        Ok(Self::new(label, kind, members, source))
    }

    /// Makes a side of some key groups of the books.
    pub(super) fn from_books(label: &str, book: &Arc<MonthBook>, groups: Vec<Member>) -> Self {
        let source = Source::Books(Arc::clone(book));
        Self::new(label.into(), SideKind::Books, groups, source)
    }

    /// Returns whether it is a difference if this side lacks a series that another side has.
    pub(super) fn should_hold(&self, key: &SeriesKey) -> bool {
        self.limited_to.is_none_or(|view| view.covers(key))
    }

    /// Returns each of its keys once and in order, with what it has under that key.
    pub(super) fn parts(&self) -> impl Iterator<Item = (&SeriesKey, SidePart<'_>)> {
        self.members
            .chunk_by(|a, b| a.key == b.key)
            .map(|members| (&members[0].key, self.part_with(members)))
    }

    /// Returns what it has under a key, which may be nothing.
    pub(super) fn part(&self, key: &SeriesKey) -> SidePart<'_> {
        let start = self.members.partition_point(|member| member.key < *key);
        let end = self.members.partition_point(|member| member.key <= *key);
        self.part_with(&self.members[start..end])
    }

    pub(super) fn empty_part(&self) -> SidePart<'_> {
        self.part_with(&[])
    }

    fn part_with<'s>(&'s self, members: &'s [Member]) -> SidePart<'s> {
        SidePart {
            side: self,
            members,
        }
    }
}

impl SidePart<'_> {
    /// Loads the hub's series that are summed under the key.
    ///
    /// There are none if the key is a series' own, or if this is a part of the books.
    pub(super) fn summed_series(self) -> Result<Vec<Series>> {
        let Source::Hub { revision, entries } = &self.side.source else {
            return Ok(Vec::new());
        };

        let mut series = Vec::new();
        for member in self.members {
            let entry = &entries[member.number];
            if entry.key != member.key {
                series.push(revision.load(entry)?);
            }
        }
        Ok(series)
    }

    /// Adds up the power per quarter-hour. The books' longer intervals are not included.
    pub(super) fn profile(self) -> Result<Profile> {
        let Source::Hub { revision, entries } = &self.side.source else {
            let unrounded = self.microwatt_profile();
            return Ok(unrounded.map(|sum| round_to_watts(sum.watts())));
        };

        let mut sum = ProfileSum::default();
        for member in self.members {
            let entry = &entries[member.number];
            let series = revision.load(entry)?;

            // Under a key without a delivery direction, the power is up minus down.
            if member.key.delivery_direction.is_none() && entry.key.sign() < 0 {
                sum.add(series.volumes().map(|(quarter, power)| (quarter, -power)));
            } else {
                sum.add(series.volumes());
            }
        }
        Ok(sum.finish())
    }

    /// Adds up the books' quarter-hours without rounding them.
    ///
    /// Each `Power` in the result holds microwatts in the place of watts.
    pub(super) fn microwatt_profile(self) -> Profile {
        let Source::Books(book) = &self.side.source else {
            return Profile::default();
        };

        let mut sum = ProfileSum::default();
        for group in self.members {
            let rows = book.rows(group.number).iter();
            let volumes = rows
                .filter(|row| row.quarters == 1)
                .map(|row| (book.start(row), Power::from_watts(row.microwatts.into())));
            sum.add(volumes);
        }
        sum.finish()
    }

    /// Returns the books' hours and days in order, joined where they overlap.
    pub(super) fn intervals(self) -> Vec<Interval> {
        let Source::Books(book) = &self.side.source else {
            return Vec::new();
        };

        let mut unrounded = Vec::new();
        for group in self.members {
            for row in book.rows(group.number) {
                if row.quarters > 1 {
                    let start = book.start(row);
                    unrounded.push(UnroundedInterval {
                        span: start..start.plus(row.quarters.into()),
                        microwatts: row.microwatts.into(),
                    });
                }
            }
        }

        join_overlapping(unrounded)
            .into_iter()
            .map(|interval| Interval {
                span: interval.span,
                power_sum: round_to_watts(interval.microwatts),
            })
            .collect()
    }
}

struct UnroundedInterval {
    span: Range<QuarterHour>,
    microwatts: i128,
}

fn join_overlapping(mut intervals: Vec<UnroundedInterval>) -> Vec<UnroundedInterval> {
    intervals.sort_by_key(|interval| interval.span.start);

    let mut joined: Vec<UnroundedInterval> = Vec::new();
    for interval in intervals {
        match joined.last_mut() {
            Some(last) if interval.span.start < last.span.end => {
                last.span.end = last.span.end.max(interval.span.end);
                last.microwatts += interval.microwatts;
            }
            _ => joined.push(interval),
        }
    }
    joined
}

pub(super) fn round_to_watts(microwatts: i128) -> Power {
    Power::from_watts(divide_rounded(microwatts, MICROWATTS_PER_WATT))
}

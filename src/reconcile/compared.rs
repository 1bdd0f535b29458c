//! The outcome of one comparison.
//!
//! There may be millions of differences, so they wait in a temporary file. They can be read from
//! there any number of times.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::difference::Difference;
use super::overview::Agreement;
use crate::market::{Energy, Parties, SeriesKey};
use crate::notice::Notice;
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

/// The outcome of one comparison.
#[derive(Default)]
pub(crate) struct Compared {
    pub(crate) overview: Vec<Agreement>,
    pub(crate) notices: Vec<Notice>,
    /// Whether anything had two sides, so that there was something to compare.
    pub(crate) overlaps: bool,
    pub(crate) is_against_books: bool,
    /// Whether the books have energy per hour or longer.
    pub(crate) has_intervals: bool,
    /// The number of differences.
    pub(crate) runs: usize,
    /// The number of quarter-hours that differ. A longer interval of the books counts as one.
    pub(crate) quarter_hours: u64,
    scratch: Scratch,
    batches: Vec<Extent>,
    /// The positions in `batches` of those that have a difference between two parties.
    batches_by_parties: BTreeMap<Parties, Vec<usize>>,
}

/// A difference, with what is needed to price it and to say whom it concerns.
#[derive(Serialize, Deserialize)]
pub(crate) struct StoredDifference {
    pub(crate) difference: Difference,
    /// The hub's series behind it, if its key is that of a group.
    ///
    /// These are the ones with volume during the difference, or all of them if none has any.
    pub(crate) series: Vec<SeriesKey>,
    pub(crate) parties: Parties,
}

/// The differences of one series, which are stored but not yet part of the outcome.
pub(super) struct Batch {
    extent: Extent,
    parties: BTreeSet<Parties>,
    differences: usize,
    quarter_hours: u64,
}

impl Compared {
    /// Stores the differences of one series. Several threads may do this at once, in any order.
    pub(super) fn store(&self, differences: &[StoredDifference]) -> Result<Batch> {
        let json =
            serde_json::to_vec(differences).map_err(|cause| scratch::failure(cause.into()))?;
        let quarter_hours = differences
            .iter()
            .map(|stored| stored.difference.volumes.len() as u64)
            .sum();

        Ok(Batch {
            extent: self.scratch.put(&json)?,
            parties: differences.iter().map(|stored| stored.parties).collect(),
            differences: differences.len(),
            quarter_hours,
        })
    }

    /// Makes a stored batch the next part of the outcome.
    pub(super) fn add(&mut self, batch: Batch) {
        self.runs += batch.differences;
        self.quarter_hours += batch.quarter_hours;
        for parties in batch.parties {
            let positions = self.batches_by_parties.entry(parties).or_default();
            positions.push(self.batches.len());
        }
        self.batches.push(batch.extent);
    }

    /// Reads the differences back, ordered by month, series and time.
    pub(crate) fn differences(&self) -> impl Iterator<Item = Result<StoredDifference>> + '_ {
        self.read_batches(self.batches.iter().copied())
    }

    /// Reads only the series that have a difference between some of these parties.
    ///
    /// A series of the books may be about several, so differences between others can be among them.
    #[cfg(feature = "xlsx")]
    pub(crate) fn differences_around(
        &self,
        wanted: &BTreeSet<Parties>,
    ) -> impl Iterator<Item = Result<StoredDifference>> + '_ {
        let mut positions: BTreeSet<usize> = BTreeSet::new();
        for parties in wanted {
            positions.extend(self.batches_by_parties.get(parties).into_iter().flatten());
        }
        self.read_batches(positions.into_iter().map(|position| self.batches[position]))
    }

    fn read_batches(
        &self,
        extents: impl Iterator<Item = Extent>,
    ) -> impl Iterator<Item = Result<StoredDifference>> {
        extents.flat_map(|extent| match self.read_batch(extent) {
            Ok(differences) => differences.into_iter().map(Ok).collect(),
            Err(error) => vec![Err(error)],
        })
    }

    fn read_batch(&self, extent: Extent) -> Result<Vec<StoredDifference>> {
        let json = self.scratch.get(extent)?;
        serde_json::from_slice(&json).map_err(|cause| scratch::failure(cause.into()))
    }

    /// Returns the energy that had no second side.
    pub(crate) fn not_checked(&self) -> Energy {
        self.overview.iter().map(|line| line.not_checked).sum()
    }
}

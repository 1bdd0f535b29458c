//! The outcome of one comparison. Its differences wait in a temporary file, to be shown any number of times.

use serde::{Deserialize, Serialize};

use super::{Agreement, Difference};
use crate::market::{Energy, Parties, SeriesKey};
use crate::notice::Notice;
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

/// A difference, with what is needed to price it and to say whom it concerns.
#[derive(Serialize, Deserialize)]
pub(crate) struct Run {
    pub(crate) difference: Difference,
    /// The hub's series behind it, where its key is that of a group: those with volume in the run, else all.
    pub(crate) series: Vec<SeriesKey>,
    pub(crate) parties: Parties,
}

#[derive(Default)]
pub(crate) struct Compared {
    pub(crate) overview: Vec<Agreement>,
    pub(crate) notices: Vec<Notice>,
    /// Whether anything has two sides.
    pub(crate) overlaps: bool,
    pub(crate) is_against_books: bool,
    /// Whether the books have energy per hour or longer.
    pub(crate) has_intervals: bool,
    pub(crate) runs: usize,
    pub(crate) quarter_hours: u64,
    pub(super) scratch: Scratch,
    batches: Vec<Extent>,
}

/// The runs of one series, stored.
pub(super) struct Batch {
    extent: Extent,
    runs: usize,
    quarter_hours: u64,
}

impl Batch {
    pub(super) fn store(runs: &[Run], scratch: &Scratch) -> Result<Option<Self>> {
        if runs.is_empty() {
            return Ok(None);
        }
        let bytes = serde_json::to_vec(runs).map_err(|cause| scratch::failure(cause.into()))?;
        let quarter_hours = runs
            .iter()
            .map(|run| run.difference.volumes.len() as u64)
            .sum();
        Ok(Some(Self {
            extent: scratch.put(&bytes)?,
            runs: runs.len(),
            quarter_hours,
        }))
    }
}

impl Compared {
    pub(super) fn add(&mut self, batch: Batch) {
        self.runs += batch.runs;
        self.quarter_hours += batch.quarter_hours;
        self.batches.push(batch.extent);
    }

    /// The differences, by month, series and time.
    pub(crate) fn runs(&self) -> impl Iterator<Item = Result<Run>> + '_ {
        let read = |extent: Extent| -> Result<Vec<Run>> {
            serde_json::from_slice(&self.scratch.get(extent)?)
                .map_err(|cause| scratch::failure(cause.into()))
        };
        self.batches
            .iter()
            .flat_map(move |&extent| match read(extent) {
                Ok(runs) => runs.into_iter().map(Ok).collect(),
                Err(error) => vec![Err(error)],
            })
    }

    pub(crate) fn not_checked(&self) -> Energy {
        self.overview.iter().map(|line| line.not_checked).sum()
    }
}

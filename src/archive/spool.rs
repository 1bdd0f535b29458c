//! Series set aside in a compact form between validating and using them.
//!
//! No row may be written before every file is known to be valid. Spooling meets that with one pass over the
//! XML, in memory that does not grow, and lets later steps take the series in any order.

use std::io;

use serde::{Deserialize, Serialize};

use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

const RECORD: usize = 10;

#[derive(Debug, Default)]
pub(crate) struct Spool(Scratch);

/// A series' key, and where its observations lie.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) key: SeriesKey,
    start: i32,
    quarter_hours: u16,
    extent: Extent,
}

impl Entry {
    pub(crate) fn observations(&self) -> usize {
        self.extent.length / RECORD
    }
}

impl Spool {
    pub(crate) fn put(&self, series: Series) -> Result<Entry> {
        let record = |observation: &Observation| {
            let mut record = [0; RECORD];
            record[..2].copy_from_slice(&observation.position.to_le_bytes());
            record[2..].copy_from_slice(&observation.watts.to_le_bytes());
            record
        };
        let records: Vec<[u8; RECORD]> = series.observations.iter().map(record).collect();
        let extent = self.0.put(records.as_flattened())?;
        Ok(Entry { key: series.key, start: series.start.0, quarter_hours: series.quarter_hours, extent })
    }

    pub(crate) fn get(&self, entry: &Entry) -> Result<Series> {
        let observation = |&[low, high, watts @ ..]: &[u8; RECORD]| Observation {
            position: u16::from_le_bytes([low, high]),
            watts: u64::from_le_bytes(watts),
        };
        let observations = self.0.get(entry.extent)?.as_chunks().0.iter().map(observation).collect();
        let (key, start) = (entry.key.clone(), QuarterHour(entry.start));
        Ok(Series { key, start, quarter_hours: entry.quarter_hours, observations })
    }

    /// A file's entries are spooled too, so that memory does not grow with the number of months.
    pub(crate) fn put_index(&self, entries: &[Entry]) -> Result<Extent> {
        self.0.put(&serde_json::to_vec(entries).map_err(|cause| scratch::failure(io::Error::other(cause)))?)
    }

    pub(crate) fn index(&self, extent: Extent) -> Result<Vec<Entry>> {
        serde_json::from_slice(&self.0.get(extent)?)
            .map_err(|cause| scratch::failure(io::Error::other(cause)))
    }
}

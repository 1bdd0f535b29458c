//! Series set aside in a compact form between validating and using them.
//!
//! No row may be written before every file is known to be valid. Spooling meets that with one pass over the
//! XML, in memory that does not grow, and lets later steps take the series in any order.

use std::io;

use serde::{Deserialize, Serialize};

use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

#[derive(Debug, Default)]
pub(crate) struct Spool(Scratch);

/// A series' key, and where its observations lie.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub(crate) key: SeriesKey,
    start: i32,
    quarter_hours: u16,
    count: usize,
    /// The first position, where the others follow without a gap and need not be stored.
    unbroken_from: Option<u16>,
    /// The watts, in four bytes each where all fit, else in eight; then any positions.
    extent: Extent,
}

impl Entry {
    pub(crate) fn observations(&self) -> usize {
        self.count
    }
}

fn packed<const N: usize>(observations: &[Observation], field: impl Fn(&Observation) -> [u8; N]) -> Vec<u8> {
    observations.iter().map(field).collect::<Vec<_>>().into_flattened()
}

impl Spool {
    pub(crate) fn put(&self, series: Series) -> Result<Entry> {
        let Series { key, start, quarter_hours, observations } = series;
        let (count, first) = (observations.len(), observations.first().map_or(0, |first| first.position));
        let unbroken_from =
            observations.last().filter(|last| usize::from(last.position - first) + 1 == count).map(|_| first);
        let mut bytes = match observations.iter().fold(0, |all, observation| all | observation.watts) >> 32 {
            0 => packed(&observations, |it| (it.watts as u32).to_le_bytes()),
            _ => packed(&observations, |it| it.watts.to_le_bytes()),
        };
        if unbroken_from.is_none() {
            bytes.extend(packed(&observations, |it| it.position.to_le_bytes()));
        }
        Ok(Entry { key, start: start.0, quarter_hours, count, unbroken_from, extent: self.0.put(&bytes)? })
    }

    pub(crate) fn get(&self, entry: &Entry) -> Result<Series> {
        let bytes = self.0.get(entry.extent)?;
        let (watts, positions) =
            bytes.split_at(bytes.len() - if entry.unbroken_from.is_some() { 0 } else { 2 * entry.count });
        let before = entry.unbroken_from.unwrap_or(0);
        let observation =
            |(index, watts): (usize, u64)| Observation { position: before + index as u16, watts };
        let mut observations: Vec<Observation> = match watts.len() == 4 * entry.count {
            true => watts
                .as_chunks()
                .0
                .iter()
                .map(|&it| u32::from_le_bytes(it).into())
                .enumerate()
                .map(observation)
                .collect(),
            false => watts
                .as_chunks()
                .0
                .iter()
                .map(|&it| u64::from_le_bytes(it))
                .enumerate()
                .map(observation)
                .collect(),
        };
        for (observation, &position) in observations.iter_mut().zip(positions.as_chunks().0) {
            observation.position = u16::from_le_bytes(position);
        }
        let (key, start) = (entry.key.clone(), QuarterHour(entry.start));
        Ok(Series { key, start, quarter_hours: entry.quarter_hours, observations })
    }

    /// A file's entries are spooled too, so that memory does not grow with the number of months.
    pub(crate) fn put_index(&self, entries: &[Entry]) -> Result<Extent> {
        self.0.put(&serde_json::to_vec(entries).map_err(|cause| scratch::failure(io::Error::other(cause)))?)
    }

    pub(crate) fn index(&self, extent: Extent) -> Result<Vec<Entry>> {
        if extent.length == 0 {
            return Ok(Vec::new());
        }
        serde_json::from_slice(&self.0.get(extent)?)
            .map_err(|cause| scratch::failure(io::Error::other(cause)))
    }
}

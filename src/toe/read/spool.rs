//! Series set aside in a compact form between validating and using them.
//!
//! No row may be written before every file is known to be valid. Spooling meets that with one pass over the
//! XML, in memory that does not grow, and lets later steps take the series in any order.

use std::io;

use crate::market::packed::{pack, unpack};
use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

/// In the place of a packed key: the key follows as JSON.
const UNPACKED: u128 = u128::MAX;

#[derive(Debug, Default)]
pub(crate) struct Spool(Scratch);

/// A series' key, and where its observations lie.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) key: SeriesKey,
    start: QuarterHour,
    quarter_hours: u16,
    count: u16,
    /// Each observation is its position in two bytes, and its watts in four where all fit, else in eight.
    extent: Extent,
}

/// The entries of a file as they come, in the form in which they are spooled.
#[derive(Default)]
pub(crate) struct IndexWriter(Vec<u8>);

impl Entry {
    pub(crate) fn observations(&self) -> usize {
        self.count.into()
    }

    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let key = match u128::from_le_bytes(take(bytes)?) {
            UNPACKED => {
                let length = u32::from_le_bytes(take(bytes)?) as usize;
                serde_json::from_slice(bytes.split_off(..length)?).ok()?
            }
            packed => unpack(packed),
        };
        Some(Self {
            key,
            start: QuarterHour(i32::from_le_bytes(take(bytes)?)),
            quarter_hours: u16::from_le_bytes(take(bytes)?),
            count: u16::from_le_bytes(take(bytes)?),
            extent: Extent {
                offset: u64::from_le_bytes(take(bytes)?),
                length: u32::from_le_bytes(take(bytes)?) as usize,
            },
        })
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

impl IndexWriter {
    pub(crate) fn push(&mut self, entry: &Entry) {
        let (bytes, packed) = (&mut self.0, pack(&entry.key));
        bytes.extend(packed.unwrap_or(UNPACKED).to_le_bytes());
        if packed.is_none() {
            let json = serde_json::to_vec(&entry.key).unwrap_or_default();
            bytes.extend((json.len() as u32).to_le_bytes());
            bytes.extend(json);
        }
        bytes.extend(entry.start.0.to_le_bytes());
        bytes.extend(entry.quarter_hours.to_le_bytes());
        bytes.extend(entry.count.to_le_bytes());
        bytes.extend(entry.extent.offset.to_le_bytes());
        bytes.extend((entry.extent.length as u32).to_le_bytes());
    }
}

fn write_observations<const SIZE: usize>(observations: &[Observation], out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + SIZE * observations.len(), 0);
    for (bytes, observation) in out[start..]
        .as_chunks_mut::<SIZE>()
        .0
        .iter_mut()
        .zip(observations)
    {
        bytes[..2].copy_from_slice(&observation.position.to_le_bytes());
        bytes[2..].copy_from_slice(&observation.watts.to_le_bytes()[..SIZE - 2]);
    }
}

fn read_observations<const SIZE: usize>(bytes: &[u8]) -> Vec<Observation> {
    let read = |bytes: &[u8; SIZE]| {
        let mut watts = [0; 8];
        watts[..SIZE - 2].copy_from_slice(&bytes[2..]);
        Observation {
            position: u16::from_le_bytes([bytes[0], bytes[1]]),
            watts: u64::from_le_bytes(watts),
        }
    };
    bytes.as_chunks::<SIZE>().0.iter().map(read).collect()
}

impl Spool {
    pub(crate) fn put(&self, series: Series) -> Result<Entry> {
        let Series {
            key,
            start,
            quarter_hours,
            observations,
        } = series;
        let is_small = observations
            .iter()
            .fold(0, |all, observation| all | observation.watts)
            <= u32::MAX.into();
        let write = if is_small {
            write_observations::<6>
        } else {
            write_observations::<10>
        };
        let extent = self.0.put_with(|out| write(&observations, out))?;
        // Each position is there once, and is itself two bytes.
        Ok(Entry {
            key,
            start,
            quarter_hours,
            count: observations.len() as u16,
            extent,
        })
    }

    pub(crate) fn get(&self, entry: &Entry) -> Result<Series> {
        let bytes = self.0.get(entry.extent)?;
        let is_small = bytes.len() == 6 * entry.observations();
        let observations = if is_small {
            read_observations::<6>(&bytes)
        } else {
            read_observations::<10>(&bytes)
        };
        Ok(Series {
            key: entry.key.clone(),
            start: entry.start,
            quarter_hours: entry.quarter_hours,
            observations,
        })
    }

    /// A file's entries are spooled too, so that memory does not grow with the number of months.
    pub(crate) fn put_index(&self, index: IndexWriter) -> Result<Extent> {
        self.0.put(&index.0)
    }

    pub(crate) fn entries(
        &self,
        index: Extent,
    ) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        let (bytes, mut next) = (self.0.get(index)?, 0);
        Ok(std::iter::from_fn(move || {
            let mut rest = bytes.get(next..).filter(|rest| !rest.is_empty())?;
            let entry = Entry::read(&mut rest);
            next = if entry.is_some() {
                bytes.len() - rest.len()
            } else {
                bytes.len()
            };
            Some(entry.ok_or_else(|| scratch::failure(io::ErrorKind::InvalidData.into())))
        }))
    }

    pub(crate) fn index(&self, index: Extent) -> Result<Vec<Entry>> {
        self.entries(index)?.collect()
    }
}

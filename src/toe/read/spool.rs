//! Keeps series in a compact temporary file between validating them and using them.
//!
//! No row may be written before every file is known to be valid. The spool allows that with one
//! pass over the XML, in memory that does not grow, and lets later steps take series in any order.

use std::io::{self, Read, Write};

use crate::market::packed::{pack, unpack};
use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::{self, Extent, Scratch};

/// This stands in the place of a key that cannot be packed. The key then follows as JSON.
const KEY_FOLLOWS_AS_JSON: u128 = u128::MAX;

/// An observation starts with its position, in this many bytes.
const POSITION_SIZE: usize = 2;
/// The size of each observation of a series whose watts all fit in four bytes.
const NARROW_SIZE: usize = POSITION_SIZE + 4;
/// The size of each observation of any other series.
const WIDE_SIZE: usize = POSITION_SIZE + 8;

/// A temporary store of series.
#[derive(Debug, Default)]
pub(crate) struct Spool {
    scratch: Scratch,
}

/// The key and period of a spooled series, and where its observations lie.
#[derive(Debug, Clone)]
pub(crate) struct Entry {
    pub(crate) key: SeriesKey,
    start: QuarterHour,
    quarter_hours: u16,
    observation_count: u16,
    extent: Extent,
}

/// Builds the index of a file, which lists the entries of its series.
#[derive(Default)]
pub(crate) struct IndexWriter {
    bytes: Vec<u8>,
}

impl Spool {
    /// Stores a series, and returns the entry with which to get it back.
    pub(crate) fn put(&self, series: Series) -> Result<Entry> {
        let observations = &series.observations;
        let write = if all_fit_in_four_bytes(observations) {
            write_observations::<NARROW_SIZE>
        } else {
            write_observations::<WIDE_SIZE>
        };
        let extent = self.scratch.put_with(|out| write(observations, out))?;

        Ok(Entry {
            key: series.key,
            start: series.start,
            quarter_hours: series.quarter_hours,
            // The count fits, because a position is a `u16` and occurs at most once.
            observation_count: observations.len() as u16,
            extent,
        })
    }

    pub(crate) fn get(&self, entry: &Entry) -> Result<Series> {
        let bytes = self.scratch.get(entry.extent)?;
        let observations = if bytes.len() == NARROW_SIZE * entry.observations() {
            read_observations::<NARROW_SIZE>(&bytes)
        } else {
            read_observations::<WIDE_SIZE>(&bytes)
        };

        Ok(Series {
            key: entry.key.clone(),
            start: entry.start,
            quarter_hours: entry.quarter_hours,
            observations,
        })
    }

    /// Stores the index of a file, so that memory does not grow with the number of months.
    pub(crate) fn put_index(&self, index: IndexWriter) -> Result<Extent> {
        self.scratch.put(&index.bytes)
    }

    /// Returns the entries of an index one at a time.
    pub(crate) fn entries(
        &self,
        index: Extent,
    ) -> Result<impl Iterator<Item = Result<Entry>> + use<>> {
        Ok(IndexReader {
            bytes: self.scratch.get(index)?,
            next: 0,
        })
    }

    /// Returns all entries of an index at once.
    pub(crate) fn index(&self, index: Extent) -> Result<Vec<Entry>> {
        self.entries(index)?.collect()
    }

    /// Writes an index and its series in a form that [`import`](Self::import) takes.
    pub(crate) fn export(&self, index: Extent, out: &mut dyn Write) -> io::Result<()> {
        let entries = self.index(index).map_err(io::Error::other)?;

        // The offsets mean nothing elsewhere, and would make two exports of one file differ.
        let mut without_offsets = IndexWriter::default();
        for entry in &entries {
            let mut entry = entry.clone();
            entry.extent.offset = 0;
            without_offsets.push(&entry);
        }
        out.write_all(&(without_offsets.bytes.len() as u64).to_le_bytes())?;
        out.write_all(&without_offsets.bytes)?;

        for entry in &entries {
            let observations = self.scratch.get(entry.extent).map_err(io::Error::other)?;
            out.write_all(&observations)?;
        }
        Ok(())
    }

    /// Stores the series that any spool has exported, and returns their new index.
    pub(crate) fn import(&self, exported: &mut impl Read) -> io::Result<Extent> {
        let mut length = [0; 8];
        exported.read_exact(&mut length)?;
        let mut bytes = Vec::new();
        exported
            .take(u64::from_le_bytes(length))
            .read_to_end(&mut bytes)?;

        let mut index = IndexWriter::default();
        let mut observations = Vec::new();
        for entry in (IndexReader { bytes, next: 0 }) {
            let mut entry = entry.map_err(io::Error::other)?;
            observations.resize(entry.extent.length, 0);
            exported.read_exact(&mut observations)?;

            entry.extent = self.scratch.put(&observations).map_err(io::Error::other)?;
            index.push(&entry);
        }
        self.put_index(index).map_err(io::Error::other)
    }
}

impl Entry {
    /// Returns the number of observations in the series.
    pub(crate) fn observations(&self) -> usize {
        self.observation_count.into()
    }

    /// Takes from the start of `bytes` an entry that [`IndexWriter::push`] wrote.
    fn read(bytes: &mut &[u8]) -> Option<Self> {
        let key = match u128::from_le_bytes(take(bytes)?) {
            KEY_FOLLOWS_AS_JSON => {
                let length = u32::from_le_bytes(take(bytes)?) as usize;
                let json = bytes.split_off(..length)?;
                serde_json::from_slice(json).ok()?
            }
            packed => unpack(packed),
        };

        Some(Self {
            key,
            start: QuarterHour(i32::from_le_bytes(take(bytes)?)),
            quarter_hours: u16::from_le_bytes(take(bytes)?),
            observation_count: u16::from_le_bytes(take(bytes)?),
            extent: Extent {
                offset: u64::from_le_bytes(take(bytes)?),
                length: u32::from_le_bytes(take(bytes)?) as usize,
            },
        })
    }
}

impl IndexWriter {
    pub(crate) fn push(&mut self, entry: &Entry) {
        let bytes = &mut self.bytes;
        match pack(&entry.key) {
            Some(packed) => bytes.extend(packed.to_le_bytes()),
            None => {
                let json = serde_json::to_vec(&entry.key).unwrap_or_default();
                bytes.extend(KEY_FOLLOWS_AS_JSON.to_le_bytes());
                bytes.extend((json.len() as u32).to_le_bytes());
                bytes.extend(json);
            }
        }

        bytes.extend(entry.start.0.to_le_bytes());
        bytes.extend(entry.quarter_hours.to_le_bytes());
        bytes.extend(entry.observation_count.to_le_bytes());
        bytes.extend(entry.extent.offset.to_le_bytes());
        bytes.extend((entry.extent.length as u32).to_le_bytes());
    }
}

/// Reads the entries of an index. It ends after the first one that is damaged.
struct IndexReader {
    bytes: Vec<u8>,
    /// Where in `bytes` the next entry starts.
    next: usize,
}

impl Iterator for IndexReader {
    type Item = Result<Entry>;

    #[inline]
    fn next(&mut self) -> Option<Result<Entry>> {
        let mut rest = self.bytes.get(self.next..)?;
        if rest.is_empty() {
            return None;
        }

        let Some(entry) = Entry::read(&mut rest) else {
            self.next = self.bytes.len();
            return Some(Err(scratch::failure(io::ErrorKind::InvalidData.into())));
        };
        self.next = self.bytes.len() - rest.len();
        Some(Ok(entry))
    }
}

/// Takes `N` bytes from the start of `bytes`.
fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*first)
}

#[inline]
fn all_fit_in_four_bytes(observations: &[Observation]) -> bool {
    // A loop without an early exit can be vectorised.
    let mut bits_in_use = 0;
    for observation in observations {
        bits_in_use |= observation.watts;
    }
    bits_in_use <= u64::from(u32::MAX)
}

/// Appends a record of `SIZE` bytes for each observation.
fn write_observations<const SIZE: usize>(observations: &[Observation], out: &mut Vec<u8>) {
    let start = out.len();
    out.resize(start + SIZE * observations.len(), 0);

    let (records, _) = out[start..].as_chunks_mut::<SIZE>();
    for (record, observation) in records.iter_mut().zip(observations) {
        let watts = observation.watts.to_le_bytes();
        record[..POSITION_SIZE].copy_from_slice(&observation.position.to_le_bytes());
        record[POSITION_SIZE..].copy_from_slice(&watts[..SIZE - POSITION_SIZE]);
    }
}

fn read_observations<const SIZE: usize>(bytes: &[u8]) -> Vec<Observation> {
    let (records, _) = bytes.as_chunks::<SIZE>();
    records.iter().map(read_observation).collect()
}

#[inline]
fn read_observation<const SIZE: usize>(record: &[u8; SIZE]) -> Observation {
    let mut watts = [0; 8];
    watts[..SIZE - POSITION_SIZE].copy_from_slice(&record[POSITION_SIZE..]);
    Observation {
        position: u16::from_le_bytes([record[0], record[1]]),
        watts: u64::from_le_bytes(watts),
    }
}

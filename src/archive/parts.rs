//! Joins the files that together make one revision.
//!
//! Several parts may have the same series, as long as they give different quarter-hours of it.

use std::collections::HashMap;

use super::input_file::{FileNumber, InputFile};
use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::Extent;
use crate::toe::read::spool::{Entry, IndexWriter, Spool};

/// The result of joining the parts of a revision.
pub(super) enum Joined {
    /// The parts fit together. The index in the spool lists each of their series once.
    Whole {
        index: Extent,
    },
    Overlap(Overlap),
}

/// Two files that give the same quarter-hour of the same series.
pub(super) struct Overlap {
    pub(super) first_file: FileNumber,
    pub(super) second_file: FileNumber,
    pub(super) key: SeriesKey,
    pub(super) at: QuarterHour,
}

/// What one file has of a series.
struct Piece {
    file: FileNumber,
    entry: Entry,
}

/// One observation of a piece. These sort by time, and then by file.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Volume {
    quarter: QuarterHour,
    file: FileNumber,
    watts: u64,
}

/// Joins the series of those among `files` whose numbers are in `parts`.
pub(super) fn join_parts(
    spool: &Spool,
    files: &[InputFile],
    parts: &[FileNumber],
) -> Result<Joined> {
    if let [only] = *parts {
        let index = files[only].index;
        return Ok(Joined::Whole { index });
    }

    let mut entries = IndexWriter::default();
    for pieces in pieces_by_series(spool, files, parts)? {
        if let [only] = &pieces[..] {
            entries.push(&only.entry);
            continue;
        }

        let merged = MergedPieces::load(spool, &pieces)?;
        if let Some(overlap) = merged.first_overlap() {
            return Ok(Joined::Overlap(overlap));
        }
        entries.push(&spool.put(merged.into_series())?);
    }

    let index = spool.put_index(entries)?;
    Ok(Joined::Whole { index })
}

/// Returns the pieces of each series, with the series in the order in which they first appear.
fn pieces_by_series(
    spool: &Spool,
    files: &[InputFile],
    parts: &[FileNumber],
) -> Result<Vec<Vec<Piece>>> {
    let mut all_series: Vec<Vec<Piece>> = Vec::new();
    let mut positions: HashMap<SeriesKey, usize> = HashMap::new();

    for &file in parts {
        for entry in spool.index(files[file].index)? {
            let position = *positions.entry(entry.key.clone()).or_insert_with(|| {
                all_series.push(Vec::new());
                all_series.len() - 1
            });
            all_series[position].push(Piece { file, entry });
        }
    }
    Ok(all_series)
}

/// The volumes of all pieces of one series, in the order of time.
struct MergedPieces {
    key: SeriesKey,
    /// The earliest start of a piece.
    start: QuarterHour,
    /// The latest end of a piece.
    end: QuarterHour,
    volumes: Vec<Volume>,
}

impl MergedPieces {
    /// Loads the pieces of a series, of which there is at least one.
    fn load(spool: &Spool, pieces: &[Piece]) -> Result<Self> {
        let mut merged = Self {
            key: pieces[0].entry.key.clone(),
            start: QuarterHour::from_index(i32::MAX),
            end: QuarterHour::from_index(0),
            volumes: Vec::new(),
        };
        for piece in pieces {
            merged.add(piece.file, &spool.get(&piece.entry)?);
        }
        merged.volumes.sort_unstable();
        Ok(merged)
    }

    fn add(&mut self, file: FileNumber, series: &Series) {
        let series_end = series.start.plus(series.quarter_hours.into());
        self.start = self.start.min(series.start);
        self.end = self.end.max(series_end);

        let volumes = series.observations.iter().map(|observation| Volume {
            quarter: series.quarter_hour(observation.position),
            file,
            watts: observation.watts,
        });
        self.volumes.extend(volumes);
    }

    fn first_overlap(&self) -> Option<Overlap> {
        let [first, second] = self
            .volumes
            .array_windows()
            .find(|[first, second]| first.quarter == second.quarter)?;
        Some(Overlap {
            first_file: first.file,
            second_file: second.file,
            key: self.key.clone(),
            at: first.quarter,
        })
    }

    fn into_series(self) -> Series {
        let mut observations = Vec::with_capacity(self.volumes.len());
        for volume in self.volumes {
            // Positions count from 1.
            observations.push(Observation {
                position: (volume.quarter.since(self.start) + 1) as u16,
                watts: volume.watts,
            });
        }

        Series {
            key: self.key,
            start: self.start,
            quarter_hours: self.end.since(self.start) as u16,
            observations,
        }
    }
}

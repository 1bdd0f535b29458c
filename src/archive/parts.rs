//! Joining the parts of one revision, per quarter-hour.

use std::collections::HashMap;

use crate::market::{Observation, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::support::scratch::Extent;
use crate::toe::read::spool::{Entry, IndexWriter, Spool};

pub(super) enum Joined {
    /// The index of the series, each of them once.
    Whole(Extent),
    /// Two files give one quarter-hour of one series.
    Overlap {
        files: [usize; 2],
        key: SeriesKey,
        at: QuarterHour,
    },
}

/// `parts` are the files' numbers, with the index of each.
pub(super) fn join(spool: &Spool, parts: &[(usize, Extent)]) -> Result<Joined> {
    if let [(_, only)] = parts {
        return Ok(Joined::Whole(*only));
    }
    let mut pieces: Vec<Vec<(usize, Entry)>> = Vec::new();
    let mut numbers: HashMap<SeriesKey, usize> = HashMap::new();
    for &(file, index) in parts {
        for entry in spool.index(index)? {
            let number = *numbers.entry(entry.key.clone()).or_insert(pieces.len());
            pieces.resize_with(numbers.len(), Vec::new);
            pieces[number].push((file, entry));
        }
    }
    let mut entries = IndexWriter::default();
    for pieces in pieces {
        let key = pieces[0].1.key.clone();
        if let [(_, only)] = &pieces[..] {
            entries.push(&only.clone());
            continue;
        }
        let mut volumes: Vec<(QuarterHour, usize, u64)> = Vec::new();
        let (mut start, mut end) = (QuarterHour(i32::MAX), QuarterHour(0));
        for (file, entry) in &pieces {
            let series = spool.get(entry)?;
            (start, end) = (
                start.min(series.start),
                end.max(series.start.plus(series.quarter_hours.into())),
            );
            volumes.extend(
                series
                    .observations
                    .iter()
                    .map(|it| (series.quarter_hour(it.position), *file, it.watts)),
            );
        }
        volumes.sort_unstable();
        if let Some(&[(at, one, _), (_, other, _)]) =
            volumes.windows(2).find(|pair| pair[0].0 == pair[1].0)
        {
            return Ok(Joined::Overlap {
                files: [one, other],
                key,
                at,
            });
        }
        let observation = |(at, _, watts): (QuarterHour, usize, u64)| Observation {
            position: (at.0 - start.0 + 1) as u16,
            watts,
        };
        let observations = volumes.into_iter().map(observation).collect();
        entries.push(&spool.put(Series {
            key,
            start,
            quarter_hours: (end.0 - start.0) as u16,
            observations,
        })?);
    }
    spool.put_index(entries).map(Joined::Whole)
}

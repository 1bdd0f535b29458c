//! Works out how long each interval is.
//!
//! A reply stamps only the end of each interval, and a meter's setting can change at any hour. All
//! times and lengths here are in seconds.

use std::ops::RangeInclusive;

use crate::http::json::Object;
use crate::market::timestamp::duration_seconds;
use crate::support::text::fold;

/// The lengths that a meter can be set to, the longest first.
const METER_SETTINGS: [i64; 3] = [3600, 900, 300];

/// The length of an interval that no setting fits.
const FALLBACK_LENGTH: i64 = 60;

/// A length that the reply itself gives for some of its stamps.
pub(super) struct StatedLength {
    stamps: RangeInclusive<i64>,
    seconds: i64,
}

impl StatedLength {
    /// Reads an entry of `measurementResolutions`. Returns `None` if its form is not known.
    pub(super) fn read(entry: &Object<'_>) -> Option<Self> {
        let seconds = parse_resolution(&entry.text("resolution"))?;
        if !(60..=3600).contains(&seconds) {
            return None;
        }

        let first = read_stamp(entry, "start")?;
        let last = read_stamp(entry, "end")?;
        Some(Self {
            stamps: first..=last,
            seconds,
        })
    }
}

/// Parses a length such as `15min`, `hourly` or `PT15M`.
fn parse_resolution(written: &str) -> Option<i64> {
    let folded = fold(written);
    let digit_count = folded.bytes().take_while(u8::is_ascii_digit).count();
    let (number, unit) = folded.split_at(digit_count);

    match unit {
        "min" | "mins" | "m" | "minute" | "minutes" => {
            let minutes: i64 = number.parse().ok()?;
            minutes.checked_mul(60)
        }
        "h" | "hour" | "hourly" | "uur" if matches!(number, "" | "1") => Some(3600),
        _ => duration_seconds(written).map(i64::from),
    }
}

/// Reads a stamp that is written either in seconds since 1970 or as a date and time.
fn read_stamp(entry: &Object<'_>, key: &str) -> Option<i64> {
    if let Ok(seconds) = entry.text(key).parse() {
        return Some(seconds);
    }
    match entry.instant(key) {
        Ok(Some(instant)) => Some(instant.timestamp()),
        _ => None,
    }
}

/// What is known about a channel's intervals before looking at its stamps.
#[derive(Clone, Copy)]
pub(super) struct ExpectedLength {
    pub(super) usual: i64,
    pub(super) longest: i64,
}

/// Returns the length of the interval that ends at each of the stamps, which are in order.
///
/// What the reply states comes first. Otherwise the gaps between the stamps tell. Two or more equal
/// gaps in a row are a *run*, which shows the meter's setting. A single wider gap is missing data.
pub(super) fn interval_lengths(
    stamps: &[i64],
    stated: &[StatedLength],
    expected: ExpectedLength,
) -> Vec<i64> {
    let spacing = Spacing { stamps, expected };
    let runs: Vec<Option<i64>> = (0..stamps.len())
        .map(|index| spacing.run_at(index))
        .collect();

    let run_before = carry_forward(runs.iter().copied());
    let mut run_after = carry_forward(runs.iter().copied().rev());
    run_after.reverse();

    let mut lengths = Vec::with_capacity(stamps.len());
    for (index, stamp) in stamps.iter().enumerate() {
        if let Some(stated) = stated.iter().find(|stated| stated.stamps.contains(stamp)) {
            lengths.push(stated.seconds);
        } else if let Some(run) = runs[index] {
            lengths.push(run);
        } else {
            lengths.push(spacing.length_between_runs(index, run_before[index], run_after[index]));
        }
    }
    lengths
}

/// Replaces each `None` by the last length before it, if there is one.
fn carry_forward(lengths: impl Iterator<Item = Option<i64>>) -> Vec<Option<i64>> {
    let mut carried = Vec::new();
    let mut last = None;
    for length in lengths {
        last = length.or(last);
        carried.push(last);
    }
    carried
}

struct Spacing<'a> {
    stamps: &'a [i64],
    expected: ExpectedLength,
}

impl Spacing<'_> {
    /// Returns the time between a stamp and the one before it, if both exist.
    fn gap_before(&self, index: usize) -> Option<i64> {
        let previous = self.stamps.get(index.checked_sub(1)?)?;
        Some(self.stamps.get(index)? - previous)
    }

    /// Returns the gap before a stamp if that gap is part of a run.
    fn run_at(&self, index: usize) -> Option<i64> {
        let gap = self.gap_before(index)?;
        let is_setting = METER_SETTINGS.contains(&gap) && gap <= self.expected.longest;
        let is_repeated =
            self.gap_before(index - 1) == Some(gap) || self.gap_before(index + 1) == Some(gap);
        (is_setting && is_repeated).then_some(gap)
    }

    /// Guesses the length at a stamp that is in no run, given the nearest run on either side.
    fn length_between_runs(&self, index: usize, before: Option<i64>, after: Option<i64>) -> i64 {
        // If both runs fit, the longer length is safer: it gives no peak that is too high.
        let of_nearby_run = [before, after]
            .into_iter()
            .flatten()
            .filter(|&length| self.fits(index, length))
            .max();
        if let Some(length) = of_nearby_run {
            return length;
        }

        let limit = [self.gap_before(index), self.gap_before(index + 1)]
            .into_iter()
            .flatten()
            .fold(self.expected.usual, i64::min);
        METER_SETTINGS
            .into_iter()
            .find(|&length| length <= limit && self.fits(index, length))
            .unwrap_or(FALLBACK_LENGTH)
    }

    /// Returns whether an interval of this length ends on the clock and overlaps no earlier one.
    fn fits(&self, index: usize, length: i64) -> bool {
        self.stamps[index] % length == 0 && self.gap_before(index).is_none_or(|gap| length <= gap)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Takes stamps in minutes, and returns lengths in minutes.
    fn minutes(stamps: &[i64], stated: &[StatedLength]) -> Vec<i64> {
        let stamps: Vec<i64> = stamps.iter().map(|minute| minute * 60).collect();
        let expected = ExpectedLength {
            usual: 900,
            longest: 3600,
        };
        let lengths = interval_lengths(&stamps, stated, expected);
        lengths.iter().map(|seconds| seconds / 60).collect()
    }

    #[test]
    fn the_spacing_tells_the_length() {
        assert_eq!(
            minutes(&[15, 30, 45, 60, 65, 70, 75], &[]),
            [15, 15, 15, 15, 5, 5, 5]
        );
        assert_eq!(minutes(&[50, 55, 60, 120, 180], &[]), [5, 5, 5, 60, 60]);
        assert_eq!(minutes(&[5, 10, 15, 30, 35, 40], &[]), [5; 6]);
        assert_eq!(
            minutes(&[15, 30, 45, 120, 125, 130], &[]),
            [15, 15, 15, 15, 5, 5]
        );
        assert_eq!(minutes(&[60], &[]), [15]);
        assert_eq!(minutes(&[65], &[]), [5]);
    }

    #[test]
    fn a_stated_length_comes_before_the_spacing() {
        let stated = [
            StatedLength {
                stamps: 0..=7200,
                seconds: 900,
            },
            StatedLength {
                stamps: 7200..=20_000,
                seconds: 300,
            },
        ];
        assert_eq!(minutes(&[60, 120, 180], &stated), [15, 15, 5]);
    }
}

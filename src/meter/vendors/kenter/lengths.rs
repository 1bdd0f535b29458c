//! How long each interval is. A reply stamps only their ends, and a meter's setting can change at any hour.

use std::ops::RangeInclusive;

use crate::http::json::Object;
use crate::market::timestamp::duration_seconds;
use crate::support::text::fold;

/// In seconds, the longest first.
const SETTINGS: [i64; 3] = [3600, 900, 300];

/// The stamps for which a reply states the length, and that length in seconds.
pub(super) type Stated = (RangeInclusive<i64>, i64);

/// An entry of `measurementResolutions`, unless it is in a form that is not known.
pub(super) fn stated(entry: &Object<'_>) -> Option<Stated> {
    let written = entry.text("resolution");
    let word = fold(&written);
    let (number, unit) = word.split_at(
        word.find(|c: char| !c.is_ascii_digit())
            .unwrap_or(word.len()),
    );
    let seconds = match unit {
        "min" | "mins" | "m" | "minute" | "minutes" => {
            number.parse::<i64>().ok()?.checked_mul(60)?
        }
        "h" | "hour" | "hourly" | "uur" if ["", "1"].contains(&number) => 3600,
        _ => duration_seconds(&written)?.into(),
    };
    let bound = |key: &str| {
        entry
            .text(key)
            .parse::<i64>()
            .ok()
            .or_else(|| Some(entry.instant(key).ok()??.timestamp()))
    };
    (60..=3600)
        .contains(&seconds)
        .then_some((bound("start")?..=bound("end")?, seconds))
}

/// The length in seconds for each of these ascending stamps. `usual` is the channel's own, and `longest` its limit.
pub(super) fn lengths(stamps: &[i64], stated: &[Stated], usual: i64, longest: i64) -> Vec<i64> {
    let gap = |index: usize| Some(stamps.get(index)? - stamps[index.checked_sub(1)?]);
    let is_setting = |length: i64| SETTINGS.contains(&length) && length <= longest;
    // A run is two equal gaps or more. One wider gap is missing data.
    let runs: Vec<Option<i64>> = (0..stamps.len())
        .map(|index| {
            gap(index).filter(|&own| {
                is_setting(own) && [gap(index - 1), gap(index + 1)].contains(&Some(own))
            })
        })
        .collect();
    let last_run = |last: &mut Option<i64>, run: &Option<i64>| {
        *last = run.or(*last);
        Some(*last)
    };
    let before: Vec<Option<i64>> = runs.iter().scan(None, last_run).collect();
    let mut after: Vec<Option<i64>> = runs.iter().rev().scan(None, last_run).collect();
    after.reverse();
    let length = |(index, &stamp): (usize, &i64)| {
        let fits =
            |length: &i64| stamp % length == 0 && gap(index).is_none_or(|gap| *length <= gap);
        // Between two runs, the longer length gives no peak that is too high.
        let of_a_run = [before[index], after[index]]
            .into_iter()
            .flatten()
            .filter(fits)
            .max();
        let finest = [gap(index), gap(index + 1)]
            .into_iter()
            .flatten()
            .fold(usual, i64::min);
        let otherwise = SETTINGS
            .into_iter()
            .filter(|&length| length <= finest)
            .find(fits);
        let said = stated
            .iter()
            .find(|(stamps, _)| stamps.contains(&stamp))
            .map(|(_, length)| *length);
        said.or(runs[index])
            .or(of_a_run)
            .or(otherwise)
            .unwrap_or(60)
    };
    stamps.iter().enumerate().map(length).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn minutes(stamps: &[i64], stated: &[Stated]) -> Vec<i64> {
        let stamps: Vec<i64> = stamps.iter().map(|minute| minute * 60).collect();
        lengths(&stamps, stated, 900, 3600)
            .iter()
            .map(|seconds| seconds / 60)
            .collect()
    }

    #[test]
    fn the_spacing_tells_unless_the_reply_does() {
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
        assert_eq!(
            (minutes(&[60], &[]), minutes(&[65], &[])),
            (vec![15], vec![5])
        );
        assert_eq!(
            minutes(&[60, 120, 180], &[(0..=7200, 900), (7200..=20_000, 300)]),
            [15, 15, 5]
        );
    }
}

//! Following a month's plan: every series on every side that should hold it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::iter::ParallelIterator;
use rayon::prelude::ParallelSlice;

use super::compared::{Batch, Compared, Run};
use super::hint::Pair;
use super::plan::Plan;
use super::side::{Group, Side};
use super::{Agreement, Difference};
use crate::market::quantity::divide_rounded;
use crate::market::{Month, Power, QuarterHour, Series, SeriesKey};
use crate::support::error::Result;
use crate::volumes::profile::Profile;

/// The series that are compared at a time, on all cores, and the share that one core takes.
const BATCH: usize = 8192;
const SHARE: usize = 128;

/// The sum of the power in some quarter-hours. Each counts once, however many sides show it.
#[derive(Default, Clone, Copy, PartialEq)]
struct Sums {
    matched: Power,
    differing: Power,
    not_checked: Power,
}

impl Sums {
    fn add(&mut self, powers: impl Iterator<Item = Power> + Clone, tolerance: Power) {
        let highest = powers.clone().map(Power::abs).max().unwrap_or_default();
        match (powers.clone().min(), powers.clone().max()) {
            _ if powers.clone().count() == 1 => self.not_checked += highest,
            (Some(least), Some(most)) if most - least > tolerance => self.differing += highest,
            _ => self.matched += powers.take(1).sum::<Power>().abs(),
        }
    }
}

type Holders<'a> = Vec<(&'a Side<'a>, Group)>;

/// By the key without its access point, and the roles of the sides.
type Overview = BTreeMap<(SeriesKey, Vec<&'static str>), Sums>;

fn add_to(overview: &mut Overview, group: (SeriesKey, Vec<&'static str>), sums: Sums) {
    let total = overview.entry(group).or_default();
    total.matched += sums.matched;
    total.differing += sums.differing;
    total.not_checked += sums.not_checked;
}

pub(super) fn follow(plan: &Plan<'_>, tolerance: Power, compared: &mut Compared) -> Result<()> {
    let mut overview = Overview::new();
    let compare_share = |share: &[(&SeriesKey, Holders<'_>)]| {
        let (mut overview, mut runs) = (Overview::new(), Vec::new());
        for (key, holders) in share {
            let (sums, found) = compare_series(plan.month, key, holders, tolerance)?;
            add_to(
                &mut overview,
                (
                    SeriesKey {
                        access_point: None,
                        ..(*key).clone()
                    },
                    holders.iter().map(|(side, _)| side.role).collect(),
                ),
                sums,
            );
            runs.extend(Batch::store(&found, &compared.scratch)?);
        }
        Ok((overview, runs))
    };
    let mut batches = Vec::new();
    for set in &plan.sets {
        let mut series = plan.series(set).peekable();
        while series.peek().is_some() {
            let batch: Vec<(&SeriesKey, Holders<'_>)> = series.by_ref().take(BATCH).collect();
            for (part, runs) in batch
                .par_chunks(SHARE)
                .map(compare_share)
                .collect::<Result<Vec<(Overview, Vec<Batch>)>>>()?
            {
                part.into_iter()
                    .for_each(|(group, sums)| add_to(&mut overview, group, sums));
                batches.extend(runs);
            }
        }
    }
    batches.into_iter().for_each(|batch| compared.add(batch));
    for ((key, roles), sums) in overview
        .into_iter()
        .filter(|(_, sums)| *sums != Sums::default())
    {
        let [matched, differing, not_checked] =
            [sums.matched, sums.differing, sums.not_checked].map(Power::over_quarter_hour);
        compared.overview.push(Agreement {
            month: plan.month,
            key,
            sides: roles.join(" "),
            matched,
            differing,
            not_checked,
        });
    }
    Ok(())
}

fn compare_series(
    month: Month,
    key: &SeriesKey,
    holders: &Holders<'_>,
    tolerance: Power,
) -> Result<(Sums, Vec<Run>)> {
    let mut profiles: Vec<Profile> = holders
        .iter()
        .map(|(side, group)| side.profile(group))
        .collect::<Result<_>>()?;
    let (mut sums, mut differences) = (Sums::default(), Vec::new());
    let Some((books, group)) = holders.last() else {
        return Ok((sums, Vec::new()));
    };
    // Energy per hour or per day is compared over just that time.
    for (span, booked) in books.intervals(group) {
        let mut powers: Vec<Power> = profiles
            .iter_mut()
            .map(|profile| profile.take(&span))
            .collect();
        let quarters = i128::from(span.end.0 - span.start.0);
        powers.last_mut().into_iter().for_each(|own| *own += booked);
        sums.add(powers.iter().copied(), Power(tolerance.0 * quarters));
        if let [left, right] = powers[..]
            && (right - left).abs().0 > tolerance.0 * quarters
        {
            let [mean_left, mean_right] =
                [left, right].map(|sum| Power(divide_rounded(sum.0, quarters)));
            let interval = Some((
                span.end,
                left.over_quarter_hour(),
                right.over_quarter_hour(),
            ));
            let (left, right) = (Arc::clone(&holders[0].0.label), Arc::clone(&books.label));
            differences.push(Difference {
                month,
                left,
                right,
                key: key.clone(),
                volumes: vec![(span.start, mean_left, mean_right)],
                hint: None,
                interval,
            });
        }
    }
    if profiles.iter().all(|profile| *profile == profiles[0]) {
        let total = profiles[0]
            .volumes()
            .iter()
            .map(|(_, power)| power.abs())
            .sum::<Power>();
        sums.add(profiles.iter().map(|_| total), tolerance);
    } else {
        let quarters: BTreeSet<QuarterHour> = profiles
            .iter()
            .flat_map(Profile::volumes)
            .map(|(quarter, _)| *quarter)
            .collect();
        quarters.into_iter().for_each(|quarter| {
            sums.add(
                profiles.iter().map(|profile| profile.at(quarter)),
                tolerance,
            )
        });
        for left in 0..holders.len() {
            for right in left + 1..holders.len() {
                let pair = Pair {
                    month,
                    key,
                    sides: [holders[left].0, holders[right].0],
                    profiles: [&profiles[left], &profiles[right]],
                };
                differences.extend(pair.differences(tolerance)?);
            }
        }
    }
    if holders.len() == 2 {
        differences.sort_by_key(|difference| difference.span().start);
    }
    Ok((sums, with_context(differences, &holders[0])?))
}

/// The differences of one key, each with the hub's series behind it.
fn with_context(
    differences: Vec<Difference>,
    (hub, group): &(&Side<'_>, Group),
) -> Result<Vec<Run>> {
    let Some(first) = differences.first() else {
        return Ok(Vec::new());
    };
    let members = hub.series(group)?;
    let parties = match members.first().map(|series| series.key.parties()) {
        Some(only) if members.iter().all(|series| series.key.parties() == only) => only,
        _ => first.key.parties(),
    };
    let run = |difference: Difference| {
        let span = difference.span();
        let mut series: Vec<&Series> = members
            .iter()
            .filter(|series| series.has_volume_in(&span))
            .collect();
        if series.is_empty() {
            series = members.iter().collect();
        }
        Run {
            series: series
                .into_iter()
                .map(|series| series.key.clone())
                .collect(),
            difference,
            parties,
        }
    };
    Ok(differences.into_iter().map(run).collect())
}

//! Comparing one series on all the sides that should hold it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::compared::StoredDifference;
use super::difference::Difference;
use super::hint::{Hint, HintFinder, Sibling};
use super::overview::PowerSums;
use super::plan::PlannedSeries;
use super::side::{Interval, Side};
use crate::market::fixed_point::divide_rounded;
use crate::market::{
    DeliveryDirection, Month, Parties, Power, QuarterHour, Series, SeriesKey, SupplyDirection,
};
use crate::support::error::Result;
use crate::volumes::profile::PowerPair;
use crate::volumes::profile::Profile;

/// What was found in one series.
#[derive(Default)]
pub(super) struct SeriesOutcome {
    pub(super) sums: PowerSums,
    pub(super) differences: Vec<StoredDifference>,
}

pub(super) fn compare_series(
    month: Month,
    series: &PlannedSeries<'_>,
    tolerance: Power,
) -> Result<SeriesOutcome> {
    let [first_part, ..] = &series.parts[..] else {
        return Ok(SeriesOutcome::default());
    };

    let mut comparison = SeriesComparison::load(month, series, tolerance)?;
    // The books are always the last side, and only they can have intervals.
    if let Some(last_part) = series.parts.last() {
        for interval in last_part.intervals() {
            comparison.compare_interval(&interval);
        }
    }
    comparison.compare_quarter_hours()?;

    let sums = comparison.sums;
    let mut differences = comparison.differences;
    if differences.is_empty() {
        return Ok(SeriesOutcome {
            sums,
            differences: Vec::new(),
        });
    }

    // With more than two sides, the differences stay together per two sides.
    if series.parts.len() == 2 {
        differences.sort_by_key(|difference| difference.span().start);
    }
    let differences = with_hub_series(differences, series.key, &first_part.summed_series()?);
    Ok(SeriesOutcome { sums, differences })
}

/// The state of the work on one series.
struct SeriesComparison<'a> {
    month: Month,
    key: &'a SeriesKey,
    tolerance: Power,
    /// The volumes of each side, from left to right.
    sides: Vec<LoadedSide<'a>>,
    sums: PowerSums,
    differences: Vec<Difference>,
}

struct LoadedSide<'a> {
    side: &'a Side<'a>,
    profile: Profile,
}

impl<'a> SeriesComparison<'a> {
    fn load(month: Month, series: &PlannedSeries<'a>, tolerance: Power) -> Result<Self> {
        let mut sides = Vec::with_capacity(series.parts.len());
        for part in &series.parts {
            sides.push(LoadedSide {
                side: part.side,
                profile: part.profile()?,
            });
        }

        Ok(Self {
            month,
            key: series.key,
            tolerance,
            sides,
            sums: PowerSums::default(),
            differences: Vec::new(),
        })
    }

    /// Compares the energy that the books give for an hour or a day, over just that time.
    ///
    /// The interval's quarter-hours are taken out of the profiles, so they are not compared again.
    fn compare_interval(&mut self, interval: &Interval) {
        let span = &interval.span;
        let mut power_sums: Vec<Power> = self
            .sides
            .iter_mut()
            .map(|loaded| loaded.profile.take(span))
            .collect();
        if let Some(in_books) = power_sums.last_mut() {
            *in_books += interval.power_sum;
        }

        let quarters = i128::from(span.end.since(span.start));
        let tolerance = self.tolerance.times(quarters);
        self.sums.count(power_sums.iter().copied(), tolerance);

        if let [left, right] = &self.sides[..]
            && let [left_sum, right_sum] = power_sums[..]
            && (right_sum - left_sum).abs() > tolerance
        {
            let left_mean = Power::from_watts(divide_rounded(left_sum.watts(), quarters));
            let right_mean = Power::from_watts(divide_rounded(right_sum.watts(), quarters));
            let volumes = vec![(span.start, left_mean, right_mean)];

            let mut difference = self.difference(left, right, volumes);
            difference.interval = Some((
                span.end,
                left_sum.over_quarter_hour(),
                right_sum.over_quarter_hour(),
            ));
            self.differences.push(difference);
        }
    }

    fn compare_quarter_hours(&mut self) -> Result<()> {
        let Some((first, others)) = self.sides.split_first() else {
            return Ok(());
        };

        // Nearly all series agree. Their quarter-hours are then counted together, as one sum.
        if others.iter().all(|other| other.profile == first.profile) {
            let volumes = first.profile.volumes();
            let total: Power = volumes.iter().map(|(_, power)| power.abs()).sum();
            let totals = std::iter::repeat_n(total, self.sides.len());
            self.sums.count(totals, self.tolerance);
            return Ok(());
        }

        let quarters: BTreeSet<QuarterHour> = self
            .sides
            .iter()
            .flat_map(|loaded| loaded.profile.volumes())
            .map(|&(quarter, _)| quarter)
            .collect();
        for quarter in quarters {
            let powers = self.sides.iter().map(|loaded| loaded.profile.at(quarter));
            self.sums.count(powers, self.tolerance);
        }

        for (position, left) in self.sides.iter().enumerate() {
            for right in &self.sides[position + 1..] {
                let differences = self.differences_between(left, right)?;
                self.differences.extend(differences);
            }
        }
        Ok(())
    }

    /// Returns a difference for each stretch of consecutive quarter-hours that differ.
    fn differences_between(
        &self,
        left: &LoadedSide<'_>,
        right: &LoadedSide<'_>,
    ) -> Result<Vec<Difference>> {
        let differing: Vec<PowerPair> = left
            .profile
            .paired_with(&right.profile)
            .filter(|pair| (pair.right - pair.left).abs() > self.tolerance)
            .collect();
        if differing.is_empty() {
            return Ok(Vec::new());
        }

        let hints = HintFinder {
            left: &left.profile,
            right: &right.profile,
            month: self.month.span(),
            siblings: load_siblings(self.key, left.side, right.side)?,
        };

        let mut differences = Vec::new();
        for stretch in differing.chunk_by(|earlier, later| earlier.quarter.plus(1) == later.quarter)
        {
            let volumes = stretch
                .iter()
                .map(|pair| (pair.quarter, pair.left, pair.right));
            let mut difference = self.difference(left, right, volumes.collect());
            difference.hint = hints.find(stretch);
            differences.push(difference);
        }
        Ok(differences)
    }

    fn difference(
        &self,
        left: &LoadedSide<'_>,
        right: &LoadedSide<'_>,
        volumes: Vec<(QuarterHour, Power, Power)>,
    ) -> Difference {
        Difference {
            month: self.month,
            left: Arc::clone(&left.side.label),
            right: Arc::clone(&right.side.label),
            key: self.key.clone(),
            volumes,
            hint: None,
            interval: None,
        }
    }
}

/// Loads the series under which the volumes of `key` could have been filed by mistake.
fn load_siblings(key: &SeriesKey, left: &Side<'_>, right: &Side<'_>) -> Result<Vec<Sibling>> {
    let other_delivery = SeriesKey {
        delivery_direction: key.delivery_direction.map(DeliveryDirection::opposite),
        ..key.clone()
    };
    let other_supply = SeriesKey {
        supply_direction: key.supply_direction.map(SupplyDirection::opposite),
        ..key.clone()
    };
    let mut candidates = vec![
        (Hint::DirectionSwapped, other_delivery),
        (Hint::DirectionSwapped, other_supply),
    ];
    for regime in left.regimes.union(&right.regimes) {
        let other_regime = SeriesKey {
            regime: Some(regime.clone()),
            ..key.clone()
        };
        candidates.push((Hint::OtherRegime, other_regime));
    }

    let mut siblings = Vec::new();
    for (hint, other_key) in candidates {
        if other_key != *key {
            siblings.push(Sibling {
                hint,
                left: left.part(&other_key).profile()?,
                right: right.part(&other_key).profile()?,
            });
        }
    }
    Ok(siblings)
}

/// Adds to each difference of `key` its parties, and the hub's series that lie behind it.
fn with_hub_series(
    differences: Vec<Difference>,
    key: &SeriesKey,
    hub_series: &[Series],
) -> Vec<StoredDifference> {
    // The books may leave out a party that the hub's series do name.
    let parties = Parties::shared_by(hub_series.iter().map(Series::key)).unwrap_or(key.parties());

    let mut stored = Vec::with_capacity(differences.len());
    for difference in differences {
        let span = difference.span();
        let mut series: Vec<SeriesKey> = hub_series
            .iter()
            .filter(|series| series.has_volume_in(&span))
            .map(|series| series.key.clone())
            .collect();
        if series.is_empty() {
            series = hub_series.iter().map(Series::key).cloned().collect();
        }

        stored.push(StoredDifference {
            difference,
            series,
            parties,
        });
    }
    stored
}

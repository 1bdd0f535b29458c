//! Runs of differences in one series, and their likely cause.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::Difference;
use super::side::Side;
use crate::market::{Month, Power, QuarterHour, SeriesKey, SupplyDirection};
use crate::support::error::Result;
use crate::support::text::named_enum;
use crate::volumes::profile::Profile;

named_enum! {
    /// The likely cause of a [`Difference`].
    #[non_exhaustive]
    pub enum Hint as "a hint" {
        /// The same volumes, an hour earlier or later: UTC against winter time.
        Shifted1h = "shifted-1h",
        /// Two hours earlier or later: UTC against summer time.
        Shifted2h = "shifted-2h",
        /// A quarter-hour earlier or later: an end taken for a start.
        Shifted15min = "shifted-15min",
        /// kW against kWh.
        Factor4 = "factor-4",
        /// kW against MW or W.
        Factor1000 = "factor-1000",
        /// The volumes stand under the opposite direction.
        DirectionSwapped = "direction-swapped",
        /// The volumes stand under another regime.
        OtherRegime = "other-regime",
        /// One side is the other with fewer decimals.
        Rounding = "rounding",
    }
}

type Run = [(QuarterHour, Power, Power)];

/// One series on two sides.
pub(super) struct Pair<'a> {
    pub(super) month: Month,
    pub(super) key: &'a SeriesKey,
    pub(super) sides: [&'a Side<'a>; 2],
    pub(super) profiles: [&'a Profile; 2],
}

impl Pair<'_> {
    pub(super) fn differences(&self, tolerance: Power) -> Result<Vec<Difference>> {
        let [left, right] = self.profiles;
        let differing: Vec<_> = left
            .beside(right)
            .filter(|&(_, left, right)| (right - left).abs() > tolerance)
            .collect();
        if differing.is_empty() {
            return Ok(Vec::new());
        }
        let evidence = Evidence {
            left,
            right,
            month: self.month.span(),
            siblings: self.siblings()?,
        };
        let difference = |run: &Run| Difference {
            month: self.month,
            left: Arc::clone(&self.sides[0].label),
            right: Arc::clone(&self.sides[1].label),
            key: self.key.clone(),
            volumes: run.to_vec(),
            hint: evidence.hint(run),
            interval: None,
        };
        Ok(differing
            .chunk_by(|a, b| a.0.plus(1) == b.0)
            .map(difference)
            .collect())
    }

    /// The series where misfiled volumes could be, on both sides.
    fn siblings(&self) -> Result<Vec<(Hint, Profile, Profile)>> {
        let key = self.key;
        let delivery = SeriesKey {
            delivery_direction: key.delivery_direction.map(|d| d.opposite()),
            ..key.clone()
        };
        let supply = SeriesKey {
            supply_direction: key.supply_direction.map(SupplyDirection::opposite),
            ..key.clone()
        };
        let regimes = self.sides[0].regimes.union(&self.sides[1].regimes);
        let regimes = regimes.map(|regime| {
            (
                Hint::OtherRegime,
                SeriesKey {
                    regime: Some(regime.clone()),
                    ..key.clone()
                },
            )
        });
        ([
            (Hint::DirectionSwapped, delivery),
            (Hint::DirectionSwapped, supply),
        ]
        .into_iter()
        .chain(regimes))
        .filter(|(_, sibling)| sibling != key)
        .map(|(hint, sibling)| {
            let [left, right] = self.sides.map(|side| side.profile(&side.group(&sibling)));
            Ok((hint, left?, right?))
        })
        .collect()
    }
}

struct Evidence<'a> {
    left: &'a Profile,
    right: &'a Profile,
    month: Range<QuarterHour>,
    siblings: Vec<(Hint, Profile, Profile)>,
}

impl Evidence<'_> {
    fn hint(&self, run: &Run) -> Option<Hint> {
        let either_way = |fits: &dyn Fn(i128, i128) -> bool| {
            run.iter().all(|(_, left, right)| fits(left.0, right.0))
                || run.iter().all(|(_, left, right)| fits(right.0, left.0))
        };
        // The smaller side may have been rounded to the watt; among tiny values that fits by chance.
        let scaled = |factor: i128| {
            either_way(&|small, large| {
                (small * factor - large).abs() <= if small.abs() < 100 { 0 } else { factor / 2 }
            })
        };
        let moved = |(_, left, right): &&(Hint, Profile, Profile)| {
            run.iter().all(|&(quarter, our_left, our_right)| {
                let all = [our_left, our_right, left.at(quarter), right.at(quarter)];
                our_left + all[2] == our_right + all[3]
                    && (our_left == all[3] || all.contains(&Power::ZERO))
            })
        };
        let shifts = [
            (Hint::Shifted15min, 1),
            (Hint::Shifted1h, 4),
            (Hint::Shifted2h, 8),
        ];
        let shifted = |(_, by): &(Hint, i32)| {
            [*by, -by]
                .iter()
                .any(|&by| self.is_shifted(run, by) || self.trails(run, by))
        };
        (self.siblings.iter().find(moved).map(|(hint, ..)| *hint))
            .or_else(|| either_way(&|left, right| left == -right).then_some(Hint::DirectionSwapped))
            .or_else(|| shifts.into_iter().find(shifted).map(|(hint, _)| hint))
            .or_else(|| scaled(4).then_some(Hint::Factor4))
            .or_else(|| scaled(1000).then_some(Hint::Factor1000))
            .or_else(|| {
                (self.is_rounded(run, false) || self.is_rounded(run, true))
                    .then_some(Hint::Rounding)
            })
    }

    /// Every volume of the run is found on the other side, `by` quarter-hours away.
    fn is_shifted(&self, run: &Run, by: i32) -> bool {
        let mut found = false;
        let mut reappears = |mut quarter: QuarterHour, from: &Profile, to: &Profile, by: i32| {
            // A flat activation overlaps itself when shifted, so follow it to its other end.
            while from.at(quarter) != Power::ZERO && self.month.contains(&quarter.plus(by)) {
                let power = from.at(quarter);
                quarter = quarter.plus(by);
                if to.at(quarter) != power {
                    return false;
                }
                if from.at(quarter) != power {
                    found = true;
                    break;
                }
            }
            true
        };
        run.iter().all(|&(quarter, ..)| {
            reappears(quarter, self.left, self.right, by)
                && reappears(quarter, self.right, self.left, -by)
        }) && found
    }

    /// Within unbroken volumes a shifted stretch covers others, which reappear nowhere. Enough distinct values rule out chance.
    fn trails(&self, run: &Run, by: i32) -> bool {
        let inside = |quarter: QuarterHour| {
            run.first()
                .is_some_and(|first| (0..run.len() as i32).contains(&(quarter.0 - first.0.0)))
        };
        let mut values = HashSet::new();
        let follows = |&(quarter, _, right): &(QuarterHour, Power, Power)| {
            let source = quarter.plus(-by);
            let is_copy = right == self.left.at(source);
            if is_copy && right != Power::ZERO {
                values.insert(right);
            }
            is_copy || !self.month.contains(&source) || (right == Power::ZERO && !inside(source))
        };
        run.iter().all(follows) && values.len() >= 3
    }

    fn is_rounded(&self, run: &Run, on_the_left: bool) -> bool {
        let side = if on_the_left { self.left } else { self.right };
        let fits = |step: i128| {
            run.iter().all(|&(quarter, left, right)| {
                side.at(quarter).0 % step == 0 && (right - left).abs().0 * 2 <= step
            })
        };
        // Rounded kWh are steps of 4 W and up, which a single value fits too easily: the whole series must.
        let in_kwh = |step: i128| {
            let mut all = side.volumes().iter().map(|(_, power)| power.0);
            let varies = run
                .windows(2)
                .any(|pair| side.at(pair[0].0) != side.at(pair[1].0));
            varies
                && run.iter().all(|(_, left, _)| left.abs().0 > step * 100)
                && fits(step)
                && all.all(|watts| watts % step == 0)
        };
        run.iter()
            .any(|&(_, left, right)| left != Power::ZERO && right != Power::ZERO)
            && ([10, 100, 1000].into_iter().any(fits) || [4, 40, 400, 4000].into_iter().any(in_kwh))
    }
}

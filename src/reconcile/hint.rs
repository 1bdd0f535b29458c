//! Recognising the likely cause of a difference.

use std::collections::HashSet;
use std::ops::Range;

use crate::market::{Power, QuarterHour};
use crate::support::macros::named_enum;
use crate::volumes::profile::{PowerPair, Profile};

named_enum! {
    /// The likely cause of a [`Difference`](crate::Difference).
    #[non_exhaustive]
    pub enum Hint as "a hint" {
        /// The same volumes lie an hour earlier or later, as when UTC is taken for winter time.
        Shifted1h = "shifted-1h",
        /// The same volumes lie two hours earlier or later, as when UTC is taken for summer time.
        Shifted2h = "shifted-2h",
        /// The same volumes lie a quarter-hour earlier or later, as when an end is taken for a
        /// start.
        Shifted15min = "shifted-15min",
        /// One side is four times the other, as when kW is taken for kWh.
        Factor4 = "factor-4",
        /// One side is a thousand times the other, as when kW is taken for MW or W.
        Factor1000 = "factor-1000",
        /// The volumes stand under the opposite direction.
        DirectionSwapped = "direction-swapped",
        /// The volumes stand under another regime.
        OtherRegime = "other-regime",
        /// One side is the other with fewer decimals.
        Rounding = "rounding",
    }
}

/// Each shift that is looked for, with its length in quarter-hours.
const SHIFTS: [(Hint, i32); 3] = [
    (Hint::Shifted15min, 1),
    (Hint::Shifted1h, 4),
    (Hint::Shifted2h, 8),
];

/// The steps, in watts, of a power in kW that is rounded to two, one or no decimals.
const KW_STEPS: [i128; 3] = [10, 100, 1000];

/// The steps, in watts, of a quarter-hour's kWh that are rounded to three, two, one or no decimals.
const KWH_STEPS: [i128; 4] = [4, 40, 400, 4000];

/// One whole series on two sides, in which the causes of its differences are looked for.
pub(super) struct HintFinder<'a> {
    pub(super) left: &'a Profile,
    pub(super) right: &'a Profile,
    pub(super) month: Range<QuarterHour>,
    pub(super) siblings: Vec<Sibling>,
}

/// Another series on the same two sides, under which volumes could have been filed by mistake.
pub(super) struct Sibling {
    /// The cause, if the volumes are indeed found there.
    pub(super) hint: Hint,
    pub(super) left: Profile,
    pub(super) right: Profile,
}

impl HintFinder<'_> {
    /// Returns the first cause that explains all of a stretch of consecutive quarter-hours.
    pub(super) fn find(&self, stretch: &[PowerPair]) -> Option<Hint> {
        for sibling in &self.siblings {
            if sibling.makes_up_for(stretch) {
                return Some(sibling.hint);
            }
        }
        if stretch.iter().all(|pair| pair.left == -pair.right) {
            return Some(Hint::DirectionSwapped);
        }

        for (hint, quarters) in SHIFTS {
            if self.is_shifted(stretch, quarters) || self.is_shifted(stretch, -quarters) {
                return Some(hint);
            }
        }

        if is_scaled(stretch, 4) {
            return Some(Hint::Factor4);
        }
        if is_scaled(stretch, 1000) {
            return Some(Hint::Factor1000);
        }
        if is_rounded(stretch, self.left) || is_rounded(stretch, self.right) {
            return Some(Hint::Rounding);
        }
        None
    }

    /// Returns whether the right side has the left side's volumes, `shift` quarter-hours later.
    fn is_shifted(&self, stretch: &[PowerPair], shift: i32) -> bool {
        self.all_volumes_reappear(stretch, shift) || self.right_copies_left(stretch, shift)
    }

    /// Returns whether every volume of the stretch is found on the other side, after the shift.
    fn all_volumes_reappear(&self, stretch: &[PowerPair], shift: i32) -> bool {
        let mut is_confirmed = false;
        for &PowerPair { quarter, .. } in stretch {
            let on_the_right = self.search(quarter, self.left, self.right, shift);
            if on_the_right == Search::Absent {
                return false;
            }
            let on_the_left = self.search(quarter, self.right, self.left, -shift);
            if on_the_left == Search::Absent {
                return false;
            }
            is_confirmed |= on_the_right == Search::Found || on_the_left == Search::Found;
        }
        is_confirmed
    }

    /// Looks in `target` for the volume that `source` has in a quarter-hour, after the shift.
    fn search(&self, start: QuarterHour, source: &Profile, target: &Profile, shift: i32) -> Search {
        let power = source.at(start);
        if power == Power::ZERO {
            return Search::Inconclusive;
        }

        // A flat activation overlaps itself when it is shifted, so it is followed to its other end.
        let mut quarter = start.plus(shift);
        while self.month.contains(&quarter) {
            if target.at(quarter) != power {
                return Search::Absent;
            }
            if source.at(quarter) != power {
                return Search::Found;
            }
            quarter = quarter.plus(shift);
        }
        Search::Inconclusive
    }

    /// Returns whether the right side of the stretch is a shifted copy of the left side.
    ///
    /// Amid unbroken volumes, a shifted stretch covers other volumes, which then reappear nowhere.
    /// So this looks one way only, and asks for enough distinct values to rule out chance.
    fn right_copies_left(&self, stretch: &[PowerPair], shift: i32) -> bool {
        const ENOUGH_VALUES: usize = 3;

        let Some(first) = stretch.first() else {
            return false;
        };
        let span = first.quarter..first.quarter.plus(stretch.len() as i32);

        let mut copied_values = HashSet::new();
        for &PowerPair { quarter, right, .. } in stretch {
            let source = quarter.plus(-shift);
            if right == self.left.at(source) {
                if right != Power::ZERO {
                    copied_values.insert(right);
                }
                continue;
            }

            // The shift leaves a gap at the place where the moved volumes began.
            let is_vacated = right == Power::ZERO && !span.contains(&source);
            if self.month.contains(&source) && !is_vacated {
                return false;
            }
        }
        copied_values.len() >= ENOUGH_VALUES
    }
}

/// The outcome of looking for a shifted volume on the other side.
#[derive(Clone, Copy, PartialEq)]
enum Search {
    Found,
    Absent,
    /// There was no volume to look for, or it would lie outside the month.
    Inconclusive,
}

impl Sibling {
    /// Returns whether this series differs by just the opposite of the stretch.
    fn makes_up_for(&self, stretch: &[PowerPair]) -> bool {
        stretch.iter().all(
            |&PowerPair {
                 quarter,
                 left,
                 right,
             }| {
                let sibling_left = self.left.at(quarter);
                let sibling_right = self.right.at(quarter);

                let totals_agree = left + sibling_left == right + sibling_right;
                let is_exchanged = left == sibling_right;
                let is_moved_whole =
                    [left, right, sibling_left, sibling_right].contains(&Power::ZERO);
                totals_agree && (is_exchanged || is_moved_whole)
            },
        )
    }
}

/// Returns whether one side is `factor` times the other throughout the stretch.
fn is_scaled(stretch: &[PowerPair], factor: i128) -> bool {
    let right_is_larger = stretch
        .iter()
        .all(|pair| is_multiple(pair.left, pair.right, factor));

    right_is_larger
        || stretch
            .iter()
            .all(|pair| is_multiple(pair.right, pair.left, factor))
}

fn is_multiple(small: Power, large: Power, factor: i128) -> bool {
    // The smaller side may have been rounded to the watt. Among tiny values that fits by chance.
    let is_tiny = small.abs().watts() < 100;
    let margin = if is_tiny { 0 } else { factor / 2 };
    (small.times(factor) - large).abs().watts() <= margin
}

/// Returns whether `rounded`, which is one of the two sides, is the other with fewer decimals.
fn is_rounded(stretch: &[PowerPair], rounded: &Profile) -> bool {
    let both_have_volume = stretch
        .iter()
        .any(|pair| pair.left != Power::ZERO && pair.right != Power::ZERO);
    if !both_have_volume {
        return false;
    }

    KW_STEPS
        .into_iter()
        .any(|step| is_rounded_to(stretch, rounded, step))
        || KWH_STEPS
            .into_iter()
            .any(|step| is_rounded_in_kwh(stretch, rounded, step))
}

fn is_rounded_to(stretch: &[PowerPair], rounded: &Profile, step: i128) -> bool {
    stretch.iter().all(
        |&PowerPair {
             quarter,
             left,
             right,
         }| {
            let is_within_half_a_step = (right - left).abs().watts() * 2 <= step;
            rounded.at(quarter).watts() % step == 0 && is_within_half_a_step
        },
    )
}

/// Rounded kWh are steps of 4 W and up, which a single value fits too easily.
///
/// So the values must vary and be far larger than the step, and the whole series must fit it.
fn is_rounded_in_kwh(stretch: &[PowerPair], rounded: &Profile, step: i128) -> bool {
    let varies = stretch
        .array_windows()
        .any(|[earlier, later]| rounded.at(earlier.quarter) != rounded.at(later.quarter));
    let is_large = stretch
        .iter()
        .all(|pair| pair.left.abs().watts() > step * 100);
    if !varies || !is_large || !is_rounded_to(stretch, rounded, step) {
        return false;
    }

    let mut whole_series = rounded.volumes().iter();
    whole_series.all(|(_, power)| power.watts() % step == 0)
}

//! Comparing volumes per quarter-hour: between views, against own books, and between revisions.

mod against;
mod hint;
mod plan;
pub(crate) mod rows;
mod side;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::books::Books;
use super::profile::Profile;
use crate::archive::{Dataset, Revision};
use crate::market::{Energy, Month, Power, QuarterHour, SeriesKey};
use crate::support::error::{Error, Result};
use crate::support::text::join;
pub use hint::Hint;
use plan::Plan;
use side::Side;

/// Consecutive quarter-hours in which two sides differ on one series.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Difference {
    /// The month of the files.
    pub month: Month,
    /// The file on the left: the lower type, the hub's file, or the old revision.
    pub left: Arc<str>,
    /// The file on the right.
    pub right: Arc<str>,
    /// The series. Without a delivery direction, powers are up minus down.
    pub key: SeriesKey,
    /// Each quarter-hour, with the power on the left and on the right. Zero is no volume.
    pub volumes: Vec<(QuarterHour, Power, Power)>,
    /// The likely cause, where all these quarter-hours fit one.
    pub hint: Option<Hint>,
}

impl Difference {
    /// Right minus left.
    pub fn energy(&self) -> Energy {
        self.volumes.iter().map(|&(_, left, right)| right - left).sum::<Power>().over_quarter_hour()
    }
}

/// How much of the energy between some parties was found to agree.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Agreement {
    /// The month.
    pub month: Month,
    /// The parties, regime and directions.
    pub key: SeriesKey,
    /// The sides that hold this energy, such as `TOE01 TOE02`.
    pub sides: String,
    /// Energy in quarter-hours on which all sides agree.
    pub matched: Energy,
    /// Energy in the other quarter-hours, each at its highest side.
    pub differing: Energy,
    /// Energy with no second side to check it against.
    pub not_checked: Energy,
}

/// The outcome of a [`Comparison`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reconciliation {
    /// The differences, by month, series and time.
    pub differences: Vec<Difference>,
    /// The energy matched, differing and not checked.
    pub overview: Vec<Agreement>,
    /// What could not be compared, in words.
    pub warnings: Vec<String>,
    #[serde(skip)]
    pub(crate) differing_quarter_hours: u64,
}

/// What to compare with what.
///
/// # Example
/// ```
/// use flextoe::{Books, Comparison, Dataset, LoadOptions, TableOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// assert!(Comparison::between_views(&dataset).run()?.differences.is_empty());
///
/// let ours = Dataset::load(["samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml"], &LoadOptions::default())?;
/// let books = Books::from_path("samples/books.csv", &TableOptions::default())?;
/// for difference in Comparison::against_books(&ours, &books).run()?.differences {
///     println!("{}: {} kWh, {:?}", difference.key, difference.energy(), difference.hint);
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Comparison<'a> {
    dataset: &'a Dataset,
    other: Other<'a>,
    tolerance: Power,
    month: Option<Month>,
}

#[derive(Debug, Clone, Copy)]
enum Other<'a> {
    Views,
    Books(&'a Books),
    Newer(&'a Dataset),
}

impl<'a> Comparison<'a> {
    fn new(dataset: &'a Dataset, other: Other<'a>) -> Self {
        Self { dataset, other, tolerance: Power::ZERO, month: None }
    }

    /// Every two files of a month, on the series that name both receivers.
    pub fn between_views(dataset: &'a Dataset) -> Self {
        Self::new(dataset, Other::Views)
    }

    /// The hub's files against own books, summed over the key columns that either lacks.
    pub fn against_books(dataset: &'a Dataset, books: &'a Books) -> Self {
        Self::new(dataset, Other::Books(books))
    }

    /// Files against those of the same type, receiver and month.
    pub fn between_revisions(old: &'a Dataset, new: &'a Dataset) -> Self {
        Self::new(old, Other::Newer(new))
    }

    /// Lets the sides differ by up to this much in a quarter-hour. The default is zero.
    #[must_use]
    pub fn tolerance(self, tolerance: Power) -> Self {
        Self { tolerance: tolerance.abs(), ..self }
    }

    pub(crate) fn in_month(self, month: Month) -> Self {
        Self { month: Some(month), ..self }
    }

    /// Compares, and keeps all differences in memory.
    ///
    /// # Errors
    /// There is nothing to compare, or the books do not tell the files apart.
    pub fn run(self) -> Result<Reconciliation> {
        self.check()?;
        let mut differences = Vec::new();
        let outcome = self.stream(&mut |difference| {
            differences.push(difference);
            Ok(())
        })?;
        Ok(Reconciliation { differences, ..outcome })
    }

    fn plans(self) -> impl Iterator<Item = Result<Plan<'a>>> {
        let wanted = move |month: &&[Revision]| self.month.is_none_or(|only| month[0].view().month == only);
        self.dataset.by_month().filter(wanted).map(move |revisions| match self.other {
            Other::Views => Plan::between_views(revisions),
            Other::Books(books) => against::plan(self.dataset, revisions, books),
            Other::Newer(new) => Plan::between_revisions(revisions, new),
        })
    }

    /// Whether anything has two sides. It also finds every error before the first row is written.
    pub(crate) fn overlaps(self) -> Result<bool> {
        let mut overlaps = false;
        for plan in self.plans() {
            overlaps |= plan?.overlaps;
        }
        Ok(overlaps)
    }

    pub(crate) fn check(self) -> Result<()> {
        let (what, help) = match self.other {
            _ if self.overlaps()? => return Ok(()),
            Other::Views => (
                "no series is in two of the files".into(),
                "add the counterparty's file of the same month, or compare with your own books by --against",
            ),
            Other::Books(books) => (
                format!("no row of {} belongs to the months and parties of the files", books.accounts.label),
                "check the files, the filters, and that the dates have the day first",
            ),
            Other::Newer(_) => (
                "the two sides have no type, receiver and month in common".into(),
                "name two revisions of one file; `reconcile` compares different parties' files",
            ),
        };
        Err(Error::input(format!("nothing to compare: {what}")).help(help))
    }

    /// Gives `visit` each difference, with one month in memory at a time.
    pub(crate) fn stream(self, visit: &mut dyn FnMut(Difference) -> Result<()>) -> Result<Reconciliation> {
        let mut outcome = Reconciliation::default();
        let mut months = Vec::new();
        for plan in self.plans() {
            let plan = plan?;
            let mut overview: BTreeMap<(SeriesKey, String), [Power; 3]> = BTreeMap::new();
            for (key, sides) in &plan.series {
                let sides: Vec<&Side<'_>> = sides.iter().map(|&side| &plan.sides[side]).collect();
                let profiles: Vec<Profile> =
                    sides.iter().map(|side| side.profile(key)).collect::<Result<_>>()?;
                for (left, right) in
                    (0..sides.len()).flat_map(|left| (left + 1..sides.len()).map(move |right| (left, right)))
                {
                    let pair = hint::Pair {
                        month: plan.month,
                        key,
                        sides: [sides[left], sides[right]],
                        profiles: [&profiles[left], &profiles[right]],
                    };
                    for difference in pair.differences(self.tolerance)? {
                        outcome.differing_quarter_hours += difference.volumes.len() as u64;
                        visit(difference)?;
                    }
                }
                let group = SeriesKey { access_point: None, ..key.clone() };
                let totals =
                    overview.entry((group, join(sides.iter().map(|side| side.role), " "))).or_default();
                self.tally(&profiles, totals);
            }
            for ((key, sides), totals) in
                overview.into_iter().filter(|(_, totals)| *totals != [Power::ZERO; 3])
            {
                let [matched, differing, not_checked] = totals.map(Power::over_quarter_hour);
                outcome.overview.push(Agreement {
                    month: plan.month,
                    key,
                    sides,
                    matched,
                    differing,
                    not_checked,
                });
            }
            outcome.warnings.extend(plan.warnings);
            months.push(plan.month);
        }
        match (self.other, self.month) {
            (Other::Books(books), None) => outcome.warnings.extend(against::outside(books, &months)),
            (Other::Newer(new), _) => outcome.warnings.extend(plan::without_older(self.dataset, new)),
            _ => {}
        }
        Ok(outcome)
    }

    /// Counts each quarter-hour once, however many sides show it.
    fn tally(self, profiles: &[Profile], [matched, differing, not_checked]: &mut [Power; 3]) {
        for quarter in Profile::span(profiles) {
            let powers = || profiles.iter().map(|profile| profile.at(quarter));
            let highest = powers().map(Power::abs).max().unwrap_or_default();
            match (powers().min(), powers().max()) {
                _ if profiles.len() == 1 => *not_checked += highest,
                (Some(least), Some(most)) if most - least > self.tolerance => *differing += highest,
                _ => *matched += profiles[0].at(quarter).abs(),
            }
        }
    }
}

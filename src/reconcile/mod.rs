//! Comparing volumes per quarter-hour: between views, against own books, and between revisions.
//!
//! Start here, at `Comparison`. `plan.rs` and `against.rs` say which sides must agree.

mod against;
pub(crate) mod compared;
pub(crate) mod correction;
pub(crate) mod counterparty;
pub(crate) mod euros;
mod follow;
mod hint;
pub(crate) mod naming;
mod plan;
pub(crate) mod rows;
mod side;

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::archive::Dataset;
use crate::books::Books;
use crate::market::{Energy, Month, Power, QuarterHour, SeriesKey};
use crate::notice::Notice;
use crate::support::error::{Error, Result};
use compared::Compared;
pub use hint::Hint;
use plan::Plan;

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
    /// Set where the books have energy for an hour or longer: the interval's end, and its energy on the left and on
    /// the right. `volumes` then has one entry, with the mean powers.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval: Option<(QuarterHour, Energy, Energy)>,
}

impl Difference {
    /// Right minus left.
    pub fn energy(&self) -> Energy {
        (0..self.volumes.len())
            .map(|row| self.row(row).1)
            .map(|[left, right]| right - left)
            .sum()
    }

    /// The time of one of the volumes, and its energy on the left and on the right.
    pub(crate) fn row(&self, row: usize) -> (Range<QuarterHour>, [Energy; 2]) {
        let (start, left, right) = self.volumes[row];
        match self.interval {
            Some((end, left, right)) => (start..end, [left, right]),
            None => (
                start..start.plus(1),
                [left, right].map(Power::over_quarter_hour),
            ),
        }
    }

    fn span(&self) -> Range<QuarterHour> {
        self.row(0).0.start..self.row(self.volumes.len() - 1).0.end
    }

    pub(crate) fn quarter_hours(&self) -> u64 {
        self.span().end.0.abs_diff(self.span().start.0).into()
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
    /// What could not be compared.
    #[serde(default)]
    pub notices: Vec<Notice>,
    /// The same in words.
    pub warnings: Vec<String>,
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
        Self {
            dataset,
            other,
            tolerance: Power::ZERO,
            month: None,
        }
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
        Self {
            tolerance: tolerance.abs(),
            ..self
        }
    }

    pub(crate) fn in_month(self, month: Month) -> Self {
        Self {
            month: Some(month),
            ..self
        }
    }

    /// Compares, and keeps all differences in memory.
    ///
    /// # Errors
    /// There is nothing to compare, or the books do not tell the files apart.
    pub fn run(self) -> Result<Reconciliation> {
        let compared = self.compare_or_fail()?;
        let differences = compared
            .runs()
            .map(|run| Ok(run?.difference))
            .collect::<Result<_>>()?;
        let Compared {
            overview, notices, ..
        } = compared;
        Ok(Reconciliation {
            differences,
            overview,
            warnings: crate::notice::in_words(&notices),
            notices,
        })
    }

    /// Having nothing to compare is an error here.
    pub(crate) fn compare_or_fail(self) -> Result<Compared> {
        let compared = self.compare()?;
        let (what, help) = match self.other {
            _ if compared.overlaps => return Ok(compared),
            Other::Views => (
                "no series is in two of the files".into(),
                "add the counterparty's file of the same month, or compare with your own books by --against",
            ),
            Other::Books(books) => (
                format!(
                    "no row of {} belongs to the months and parties of the files",
                    books.table.label
                ),
                "check the files, the filters, and that the dates have the day first",
            ),
            Other::Newer(_) => (
                "the two sides have no type, receiver and month in common".into(),
                "name two revisions of one file; `reconcile` compares different parties' files",
            ),
        };
        Err(Error::input(format!("nothing to compare: {what}")).help(help))
    }

    /// With one month in memory at a time.
    pub(crate) fn compare(self) -> Result<Compared> {
        let mut compared = Compared::default();
        compared.is_against_books = matches!(self.other, Other::Books(_));
        for revisions in self
            .dataset
            .by_month()
            .filter(|it| self.month.is_none_or(|only| it[0].view().month == only))
        {
            let plan = match self.other {
                Other::Views => Plan::between_views(revisions),
                Other::Books(books) => against::plan(self.dataset, revisions, books),
                Other::Newer(new) => Plan::between_revisions(revisions, new),
            }?;
            follow::follow(&plan, self.tolerance, &mut compared)?;
            compared.has_intervals |= plan.has_intervals;
            compared.overlaps |= plan.overlaps;
            compared.notices.extend(
                plan.notices
                    .into_iter()
                    .map(|notice| notice.in_month(plan.month)),
            );
        }
        match (self.other, self.month) {
            (Other::Books(books), None) => compared.notices.extend(books.outside(self.dataset)),
            (Other::Newer(new), _) => compared
                .notices
                .extend(plan::without_older(self.dataset, new)),
            _ => {}
        }
        Ok(compared)
    }
}

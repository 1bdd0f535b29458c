//! The entry point: choosing what to compare, and running the comparison month by month.

use serde::{Deserialize, Serialize};

use super::compared::Compared;
use super::difference::Difference;
use super::overview::Agreement;
use super::plan::Plan;
use super::{against_books, execute};
use crate::archive::{Dataset, Revision};
use crate::books::Books;
use crate::market::{Month, Power};
use crate::notice::{self, Message, Notice};
use crate::support::error::{Error, Result};

/// The outcome of a [`Comparison`].
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reconciliation {
    /// The differences, ordered by month, series and time.
    pub differences: Vec<Difference>,
    /// How much energy matched, differed or was not checked.
    pub overview: Vec<Agreement>,
    /// Notices about what could not be compared.
    #[serde(default)]
    pub notices: Vec<Notice>,
    /// The notices as English sentences.
    pub warnings: Vec<String>,
}

/// A choice of the volumes to compare with each other.
///
/// # Example
/// ```
/// use flextoe::{Books, Comparison, Dataset, LoadOptions, TableOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// assert!(Comparison::between_views(&dataset).run()?.differences.is_empty());
///
/// let our_file = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
/// let ours = Dataset::load([our_file], &LoadOptions::default())?;
/// let books = Books::from_path("samples/books.csv", &TableOptions::default())?;
/// for difference in Comparison::against_books(&ours, &books).run()?.differences {
///     println!("{}: {} kWh, {:?}", difference.key, difference.energy(), difference.hint);
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Debug, Clone, Copy)]
pub struct Comparison<'a> {
    dataset: &'a Dataset,
    against: Against<'a>,
    tolerance: Power,
    /// If this is set, only that month is compared.
    month: Option<Month>,
}

/// What the files of the dataset are compared with.
#[derive(Debug, Clone, Copy)]
enum Against<'a> {
    EachOther,
    Books(&'a Books),
    NewRevisions(&'a Dataset),
}

impl<'a> Comparison<'a> {
    fn new(dataset: &'a Dataset, against: Against<'a>) -> Self {
        Self {
            dataset,
            against,
            tolerance: Power::ZERO,
            month: None,
        }
    }

    /// Compares every two files of a month, on the series that name both their receivers.
    pub fn between_views(dataset: &'a Dataset) -> Self {
        Self::new(dataset, Against::EachOther)
    }

    /// Compares the hub's files with own books, summed over the key columns that either lacks.
    pub fn against_books(dataset: &'a Dataset, books: &'a Books) -> Self {
        Self::new(dataset, Against::Books(books))
    }

    /// Compares each old file with the new one of the same type, receiver and month.
    pub fn between_revisions(old: &'a Dataset, new: &'a Dataset) -> Self {
        Self::new(old, Against::NewRevisions(new))
    }

    /// Lets the sides differ by up to this much in a quarter-hour. The default is zero.
    #[must_use]
    pub fn tolerance(self, tolerance: Power) -> Self {
        Self {
            tolerance: tolerance.abs(),
            ..self
        }
    }

    /// Limits the comparison to one month.
    pub(crate) fn in_month(self, month: Month) -> Self {
        Self {
            month: Some(month),
            ..self
        }
    }

    /// Runs the comparison, and keeps all differences in memory.
    ///
    /// # Errors
    /// There is nothing to compare, or the books do not tell the files apart.
    pub fn run(self) -> Result<Reconciliation> {
        let compared = self.compare_or_fail()?;

        let mut differences = Vec::new();
        for stored in compared.differences() {
            differences.push(stored?.difference);
        }
        Ok(Reconciliation {
            differences,
            overview: compared.overview,
            warnings: notice::to_sentences(&compared.notices),
            notices: compared.notices,
        })
    }

    /// Does what [`compare`](Self::compare) does, but fails if there is nothing to compare.
    pub(crate) fn compare_or_fail(self) -> Result<Compared> {
        let compared = self.compare()?;
        if !compared.overlaps {
            return Err(self.nothing_to_compare());
        }
        Ok(compared)
    }

    fn nothing_to_compare(self) -> Error {
        let error = match self.against {
            Against::EachOther => Error::input("no series is in two of the files").help(
                "add the counterparty's file of the same month, \
                 or compare with your own books by --against",
            ),
            Against::Books(books) => Error::input(format!(
                "no row of {} belongs to the months and parties of the files",
                books.table.label
            ))
            .help("check the files, the filters, and that the dates have the day first"),
            Against::NewRevisions(_) => Error::input(
                "the two sides have no type, receiver and month in common",
            )
            .help("name two revisions of one file; `reconcile` compares different parties' files"),
        };
        error.at("nothing to compare")
    }

    /// Runs the comparison with one month in memory at a time.
    pub(crate) fn compare(self) -> Result<Compared> {
        let mut compared = Compared::default();
        compared.is_against_books = matches!(self.against, Against::Books(_));

        for revisions in self.dataset.by_month() {
            let month = revisions[0].view().month;
            if self.month.is_some_and(|only| only != month) {
                continue;
            }

            let plan = self.plan(month, revisions)?;
            execute::execute(&plan, self.tolerance, &mut compared)?;

            compared.has_intervals |= plan.has_intervals;
            compared.overlaps |= plan.has_two_sides;
            for notice in plan.notices {
                compared.notices.push(notice.in_month(month));
            }
        }

        match self.against {
            Against::Books(books) if self.month.is_none() => {
                compared.notices.extend(books.outside(self.dataset));
            }
            Against::NewRevisions(new) => compared.notices.extend(only_new(self.dataset, new)),
            _ => {}
        }
        Ok(compared)
    }

    fn plan(self, month: Month, revisions: &'a [Revision]) -> Result<Plan<'a>> {
        match self.against {
            Against::EachOther => Plan::between_views(month, revisions),
            Against::Books(books) => against_books::plan(self.dataset, month, revisions, books),
            Against::NewRevisions(new) => Plan::between_revisions(month, revisions, new),
        }
    }
}

/// Returns a notice for each new file that has no old one to be compared with.
fn only_new(old: &Dataset, new: &Dataset) -> Vec<Notice> {
    new.revisions()
        .iter()
        .map(Revision::view)
        .filter(|&view| old.revision(view).is_none())
        .map(|view| Notice::new(Message::OnlyNew { view }).in_month(view.month))
        .collect()
}

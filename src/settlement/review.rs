//! Everything that is checked for one month, and the verdict on each step.

use serde::Serialize;

use super::statement::{self, BY};
use super::{Books, Comparison, Contracts, Difference, Reconciliation, Statement};
use crate::archive::{Dataset, Revision};
use crate::market::{Energy, Month, Power};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{count, named_enum, some_of};
use crate::toe::{FileReport, Finding};

/// The differences kept for showing. All of them can be had again from the comparison.
const KEPT: usize = 200;

/// What there is to work with.
#[derive(Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub(crate) dataset: &'a Dataset,
    pub(crate) books: Option<&'a Books>,
    pub(crate) contracts: Option<&'a Contracts>,
    pub(crate) tolerance: Power,
    pub(crate) skip_invalid: bool,
}

pub(crate) enum Step<T> {
    Done(T),
    /// There is nothing to work on, which is no failure.
    NotDone(&'static str),
    Stopped(Error),
}

impl<T> Step<T> {
    pub(crate) fn done(&self) -> Option<&T> {
        if let Self::Done(outcome) = self { Some(outcome) } else { None }
    }

    fn verdict(&self, step: &'static str, of: impl FnOnce(&T) -> (State, String)) -> Verdict {
        let (state, message) = match self {
            Self::Done(outcome) => of(outcome),
            Self::NotDone(why) => (State::NotDone, (*why).into()),
            Self::Stopped(error) => (State::of(error), error.to_string()),
        };
        Verdict { step, state, message }
    }
}

named_enum! {
    /// How a step ended, from best to worst.
    pub(crate) enum State as "a state" {
        NotDone = "not-done",
        Clean = "clean",
        Findings = "findings",
        Failed = "failed",
    }
}

impl State {
    pub(crate) fn of(error: &Error) -> Self {
        if error.kind() == ErrorKind::Findings { Self::Findings } else { Self::Failed }
    }
}

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Verdict {
    pub(crate) step: &'static str,
    pub(crate) state: State,
    pub(crate) message: String,
}

pub(crate) struct Compared<'a> {
    #[cfg_attr(not(feature = "xlsx"), allow(dead_code))]
    pub(crate) comparison: Comparison<'a>,
    /// With the first few differences only.
    pub(crate) outcome: Reconciliation,
    pub(crate) runs: usize,
}

pub(crate) struct Review<'a> {
    pub(crate) month: Month,
    pub(crate) dataset: &'a Dataset,
    /// The files that are, or may be, of this month.
    files: Vec<usize>,
    /// `None` where an unusable file stops the month.
    pub(crate) revisions: Option<&'a [Revision]>,
    pub(crate) between_views: Step<Compared<'a>>,
    pub(crate) against_books: Step<Compared<'a>>,
    pub(crate) statement: Step<Statement>,
}

impl<'a> Inputs<'a> {
    /// Every month that a current or an unusable file is about.
    pub(crate) fn months(self) -> Result<Vec<Month>> {
        let current = self.dataset.revisions().iter().map(|revision| revision.view().month);
        let dataset = self.dataset;
        let left_out =
            (0..dataset.files.len()).filter(|&file| dataset.is_held_back(file) || dataset.is_set_aside(file));
        let mut months: Vec<Month> = dataset
            .unusable()
            .chain(left_out)
            .flat_map(|file| dataset.months_of(file))
            .chain(current)
            .collect();
        months.retain(|&month| self.dataset.filter.keeps_month(month));
        months.sort();
        months.dedup();
        match (months.is_empty(), self.dataset.unusable().next()) {
            (false, _) => Ok(months),
            (true, Some(file)) => Err(Error::findings("no file can be used").help(dataset.way_out(file))),
            (true, None) => Err(Error::input("no file passes the filters")
                .help("check --month, --type and the other filters")),
        }
    }

    pub(crate) fn review(self, month: Month) -> Review<'a> {
        const STOPPED: &str = "the month's files cannot be used";
        let dataset = self.dataset;
        let is_of_month = |&file: &usize| dataset.months_of(file).contains(&month);
        let files = (0..dataset.files.len())
            .filter(|file| is_of_month(file) || dataset.months_of(*file).is_empty())
            .collect();
        let revisions = dataset.by_month().find(|revisions| revisions[0].view().month == month);
        let revisions =
            revisions.filter(|_| self.skip_invalid || !dataset.unusable().any(|file| is_of_month(&file)));
        let compare = |comparison: Comparison<'a>, otherwise: &'static str| {
            let comparison = comparison.tolerance(self.tolerance).in_month(month);
            match revisions.map(|_| comparison.overlaps()) {
                None => Step::NotDone(STOPPED),
                Some(Ok(false)) => Step::NotDone(otherwise),
                Some(overlaps) => {
                    overlaps.and_then(|_| Compared::new(comparison)).map_or_else(Step::Stopped, Step::Done)
                }
            }
        };
        let between_views =
            compare(Comparison::between_views(dataset), "no counterparty's file to compare with");
        let against_books = match self.books {
            Some(books) if books.months.contains_key(&month) => {
                compare(Comparison::against_books(dataset, books), "the books have no rows for these files")
            }
            Some(_) => Step::NotDone("the books have no rows for this month"),
            None => Step::NotDone("no books were given"),
        };
        let statement = match (revisions, self.contracts) {
            (None, _) => Step::NotDone(STOPPED),
            (_, None) => Step::NotDone("no contracts were given"),
            (Some(revisions), Some(contracts)) => {
                statement::statement(revisions, contracts, BY).map_or_else(Step::Stopped, Step::Done)
            }
        };
        Review { month, dataset, files, revisions, between_views, against_books, statement }
    }
}

impl<'a> Compared<'a> {
    fn new(comparison: Comparison<'a>) -> Result<Self> {
        let (mut differences, mut runs) = (Vec::new(), 0);
        let outcome = comparison.stream(&mut |difference: Difference| {
            runs += 1;
            differences.extend(Some(difference).filter(|_| runs <= KEPT));
            Ok(())
        })?;
        Ok(Self { comparison, outcome: Reconciliation { differences, ..outcome }, runs })
    }

    fn verdict(&self) -> (State, String) {
        let not_checked: Energy = self.outcome.overview.iter().map(|line| line.not_checked).sum();
        let rest = match not_checked {
            Energy::ZERO => String::new(),
            energy => format!("; {} kWh has no second side and is not checked", energy.whole_kwh()),
        };
        match self.outcome.differing_quarter_hours {
            0 => (State::Clean, format!("no differences{rest}")),
            some => (State::Findings, format!("{}{rest}", count(some, "quarter-hour difference"))),
        }
    }
}

impl<'a> Review<'a> {
    /// Each file's number in the dataset, and the verdict on it.
    pub(crate) fn files(&self) -> impl Iterator<Item = (usize, &'a FileReport)> + '_ {
        self.files.iter().map(|&file| (file, &self.dataset.files[file].report))
    }

    /// The files whose findings matter: those used, and those that should have been.
    pub(crate) fn current_files(&self) -> impl Iterator<Item = &'a FileReport> + '_ {
        let matters =
            |file: usize| self.dataset.is_used(file) || self.dataset.unusable().any(|other| other == file);
        self.files().filter(move |(file, _)| matters(*file)).map(|(_, report)| report)
    }

    pub(crate) fn findings(&self) -> impl Iterator<Item = (&'a FileReport, &'a Finding)> + '_ {
        self.current_files().flat_map(|file| file.findings.iter().map(move |finding| (file, finding)))
    }

    pub(crate) fn comparisons(&self) -> impl Iterator<Item = &Compared<'a>> {
        [&self.between_views, &self.against_books].into_iter().filter_map(Step::done)
    }

    /// What the steps that were done have to add. A contract may well be idle in a single month.
    pub(crate) fn warnings(&self) -> Vec<&str> {
        let priced =
            self.statement.done().into_iter().flat_map(|it| it.warnings.iter().skip(it.idle_contracts));
        let is_filtered = self
            .revisions
            .unwrap_or_default()
            .iter()
            .any(|revision| self.dataset.filter.thins_out(revision.view()));
        let filtered = is_filtered.then_some("these results hold only the series that pass the filters");
        let others = self.comparisons().flat_map(|compared| &compared.outcome.warnings).chain(priced);
        filtered.into_iter().chain(others.map(String::as_str)).collect()
    }

    pub(crate) fn verdicts(&self) -> Vec<Verdict> {
        let describe = |file: usize| {
            format!(
                "{} is {} ({})",
                self.dataset.files[file].report.path,
                self.dataset.describe(file),
                self.dataset.way_out(file)
            )
        };
        let unusable: Vec<String> =
            self.dataset.unusable().filter(|file| self.files.contains(file)).map(describe).collect();
        let (used, warnings) =
            (self.current_files().count(), self.current_files().map(|file| file.warnings).sum::<u64>());
        let (state, message) = match (unusable.is_empty(), self.revisions) {
            (true, _) if warnings == 0 => (State::Clean, format!("{} valid", count(used, "file"))),
            (true, _) => {
                (State::Clean, format!("{} valid, with {}", count(used, "file"), count(warnings, "warning")))
            }
            (false, None) => {
                (State::Findings, format!("{}; nothing was calculated", some_of(unusable, 3, "; ")))
            }
            (false, Some(_)) => {
                (State::Findings, format!("{}; the figures may be incomplete", some_of(unusable, 3, "; ")))
            }
        };
        let settled = |statement: &Statement| {
            let priced = statement.lines.iter().filter(|line| line.amount.is_some()).count();
            let rest = Some(statement.lines.len() - priced).filter(|&lines| lines > 0);
            let rest =
                rest.map(|lines| format!("; {lines} for information without a contract")).unwrap_or_default();
            (State::Clean, format!("{} priced{rest}", count(priced, "line")))
        };
        vec![
            Verdict { step: "validate", state, message },
            self.between_views.verdict("reconcile", Compared::verdict),
            self.against_books.verdict("reconcile-books", Compared::verdict),
            self.statement.verdict("settle", settled),
        ]
    }
}

/// Follows which contracts match nothing in any of the months reviewed.
#[derive(Default)]
pub(crate) struct IdleContracts(pub(crate) Option<Vec<String>>);

impl IdleContracts {
    pub(crate) fn note(&mut self, review: &Review<'_>) {
        if let Some(statement) = review.statement.done() {
            let idle = &statement.warnings[..statement.idle_contracts];
            self.0.get_or_insert_with(|| idle.to_vec()).retain(|warning| idle.contains(warning));
        }
    }
}

//! One month's steps: validate, reconcile, settle, and check the invoices.

use std::collections::BTreeSet;

use rust_decimal::Decimal;

use super::inputs::Inputs;
use super::options::CloseOptions;
use crate::archive::Dataset;
use crate::invoices::check::Check;
use crate::market::{Energy, Month};
use crate::notice::{Message, Notice, NoticeSeverity, Phrase, Step};
use crate::reconcile::{Comparison, euros};
use crate::report::review::{Ending, Review};
use crate::settle::statement::{self, BY};
use crate::support::error::{Error, Result};

/// An invoice may differ by a cent.
const INVOICE_TOLERANCE: Decimal = Decimal::from_parts(1, 0, 0, false, 2);

/// The fetches that were done, and what they had to say.
#[derive(Default, Clone)]
pub(super) struct Fetched {
    pub(super) steps: Vec<Step>,
    pub(super) notices: Vec<Notice>,
}

#[cfg(feature = "price-services")]
impl Fetched {
    /// A month's prices may be incomplete and still cover its volumes; if not, settling says so.
    pub(super) fn add_prices(&mut self, notices: Vec<Notice>) {
        self.steps.push(Step::FetchPrices);
        for notice in in_step(notices, Step::FetchPrices) {
            self.notices.push(if notice.is_failure() {
                notice
            } else {
                Notice {
                    severity: NoticeSeverity::Warning,
                    ..notice
                }
            });
        }
    }
}

/// Every month that a current, an unusable or a left-out file is about.
pub(super) fn months(dataset: &Dataset) -> Result<Vec<Month>> {
    let left_out = (0..dataset.files.len())
        .filter(|&file| dataset.is_held_back(file) || dataset.is_set_aside(file));
    let mut months: BTreeSet<Month> = dataset
        .unusable()
        .chain(left_out)
        .flat_map(|file| dataset.months_of(file))
        .collect();
    months.extend(
        dataset
            .revisions()
            .iter()
            .map(|revision| revision.view().month),
    );
    months.retain(|&month| dataset.filter.keeps_month(month));
    match (months.is_empty(), dataset.unusable().next()) {
        (false, _) => Ok(months.into_iter().collect()),
        (true, Some(file)) => {
            Err(Error::findings("no file can be used").help(dataset.way_out(file)))
        }
        (true, None) => Err(Error::input("no file passes the filters")
            .help("check --month, --type and the other filters")),
    }
}

pub(super) struct Steps<'a> {
    dataset: &'a Dataset,
    inputs: &'a Inputs,
    options: &'a CloseOptions,
    fetched: Fetched,
    /// The notices about the inputs, which concern every month.
    common: Vec<Notice>,
}

fn in_step(notices: impl IntoIterator<Item = Notice>, step: Step) -> impl Iterator<Item = Notice> {
    notices.into_iter().map(move |notice| notice.in_step(step))
}

impl<'a> Steps<'a> {
    pub(super) fn new(
        dataset: &'a Dataset,
        inputs: &'a Inputs,
        options: &'a CloseOptions,
        fetched: Fetched,
    ) -> Result<Self> {
        let mut common: Vec<Notice> = in_step(
            dataset
                .notices()
                .iter()
                .filter(|it| it.month.is_none())
                .cloned(),
            Step::Validate,
        )
        .collect();
        for file in (0..dataset.files.len()).filter(|&file| dataset.months_of(file).is_empty()) {
            common.extend(in_step(dataset.notices_on_content(file), Step::Validate));
        }
        if let Some(books) = &inputs.books {
            common.extend(in_step(books.notices().to_vec(), Step::ReconcileBooks));
        }
        if let Some(contracts) = &inputs.contracts {
            common.extend(in_step(
                contracts.notices(dataset.revisions())?,
                Step::Settle,
            ));
        }
        if let Some(invoices) = &inputs.invoices {
            common.extend(in_step(invoices.notices.clone(), Step::Invoices));
        }
        Ok(Self {
            dataset,
            inputs,
            options,
            fetched,
            common,
        })
    }

    /// The notices that are about no month in particular.
    pub(super) fn job_notices(&self) -> Vec<Notice> {
        let outside = self
            .inputs
            .books
            .iter()
            .filter_map(|books| books.outside(self.dataset));
        let invoices = self
            .inputs
            .invoices
            .iter()
            .filter_map(|invoices| invoices.outside(self.dataset));
        self.common
            .iter()
            .cloned()
            .chain(outside)
            .chain(invoices)
            .collect()
    }

    pub(super) fn review(&self, month: Month) -> Review<'a> {
        let mut review = Review::new(self.dataset, month, self.inputs.contracts.as_ref());
        let concerns = |notice: &&Notice| {
            notice
                .month
                .map_or(notice.needs_attention(), |own| own == month)
        };
        review
            .notices
            .extend(self.fetched.notices.iter().filter(concerns).cloned());
        for &step in &self.fetched.steps {
            review.steps.push((
                step,
                Ending::Done(Phrase::new(if step == Step::Fetch {
                    "archive-current"
                } else {
                    "prices-fetched"
                })),
            ));
        }
        review.notices.extend(self.common.iter().cloned());
        self.attempt(Step::Validate, Self::validate, &mut review);
        self.attempt(Step::Reconcile, Self::reconcile_parties, &mut review);
        self.attempt(Step::ReconcileBooks, Self::reconcile_books, &mut review);
        self.attempt(Step::Settle, Self::settle, &mut review);
        if self.inputs.invoices.is_some() {
            self.attempt(Step::Invoices, Self::check_invoices, &mut review);
        }
        review
    }

    /// Does one step, and gives its notices their step and month. Its failure stops no other step.
    fn attempt(
        &self,
        step: Step,
        work: fn(&Self, &mut Review<'a>) -> Result<Ending>,
        review: &mut Review<'a>,
    ) {
        let earlier = std::mem::take(&mut review.notices);
        let ending = work(self, review).unwrap_or_else(|error| {
            review.notices.push(Notice::failure(step, error));
            Ending::Stopped
        });
        let own = std::mem::replace(&mut review.notices, earlier);
        review
            .notices
            .extend(in_step(own, step).map(|notice| notice.in_month(review.month)));
        review.steps.push((step, ending));
    }

    fn validate(&self, review: &mut Review<'a>) -> Result<Ending> {
        let (dataset, month) = (self.dataset, review.month);
        let is_of_month = |file: &usize| dataset.months_of(*file).contains(&month);
        review.notices.extend(
            dataset
                .notices()
                .iter()
                .filter(|notice| notice.month == Some(month))
                .cloned(),
        );
        review.notices.extend(
            (0..dataset.files.len())
                .filter(is_of_month)
                .flat_map(|file| dataset.notices_on_content(file)),
        );
        if self.options.load.skip_invalid || !dataset.unusable().any(|file| is_of_month(&file)) {
            review.revisions = Some(dataset.of_month(month));
        }
        if dataset
            .of_month(month)
            .iter()
            .any(|revision| dataset.filter.thins_out(revision.view()))
        {
            review.notices.push(Message::Filtered {}.into());
        }
        let unusable = review
            .files()
            .filter(|(file, _)| dataset.is_unusable(*file))
            .count() as u64;
        let (files, warnings) = (
            review.current_files().count() as u64,
            review
                .current_files()
                .map(|file| file.warnings)
                .sum::<u64>(),
        );
        Ok(Ending::Done(match (unusable, review.revisions) {
            (0, _) if warnings == 0 => Phrase::new("files-valid").with("files", files),
            (0, _) => Phrase::new("files-valid-with-warnings")
                .with("files", files)
                .with("warnings", warnings),
            (_, None) => Phrase::new("files-block").with("files", unusable),
            (_, Some(_)) => Phrase::new("files-skipped").with("files", unusable),
        }))
    }

    fn reconcile_parties(&self, review: &mut Review<'a>) -> Result<Ending> {
        self.reconcile(
            Comparison::between_views(self.dataset),
            "no-counterparty-file",
            review,
        )
    }

    fn reconcile_books(&self, review: &mut Review<'a>) -> Result<Ending> {
        let Some(books) = &self.inputs.books else {
            return Ok(Ending::NotDone("no-books"));
        };
        let month = review.month;
        let ending = match review.revisions {
            Some(_) if !books.months.contains_key(&month) => Ending::NotDone("no-books-of-month"),
            _ => self.reconcile(
                Comparison::against_books(self.dataset, books),
                "no-books-of-month",
                review,
            )?,
        };
        // A month without volume needs no rows.
        let has_volume = review
            .revisions
            .unwrap_or_default()
            .iter()
            .try_fold(false, |found, revision| {
                Ok::<bool, Error>(found || !revision.is_empty()?)
            })?;
        if matches!(ending, Ending::NotDone("no-books-of-month")) && has_volume {
            let is_of_use = |month: &Month| {
                !self.dataset.of_month(*month).is_empty()
                    || !self.dataset.filter.keeps_month(*month)
            };
            let is_within = books.months.range(..=month).next().is_some()
                && books.months.range(month..).next().is_some();
            let severity = if is_within || !books.months.keys().any(is_of_use) {
                NoticeSeverity::Attention
            } else {
                NoticeSeverity::Warning
            };
            review.notices.push(Notice {
                severity,
                ..Message::BooksMissing {
                    table: books.table.path(),
                }
                .into()
            });
        }
        Ok(ending)
    }

    fn reconcile(
        &self,
        comparison: Comparison<'_>,
        otherwise: &'static str,
        review: &mut Review<'a>,
    ) -> Result<Ending> {
        if review.revisions.is_none() {
            return Ok(Ending::NotDone("month-blocked"));
        }
        let compared = comparison
            .tolerance(self.options.tolerance)
            .in_month(review.month)
            .compare()?;
        if !compared.overlaps {
            return Ok(Ending::NotDone(otherwise));
        }
        review.notices.extend(compared.notices.iter().cloned());
        for notice in euros::by_counterparty(&compared, review.contracts)? {
            review
                .notices
                .push(review.counterparties()?.address(notice));
        }
        let outcome = match compared.quarter_hours {
            0 => Phrase::new("no-differences"),
            quarters => Phrase::new("differences").with("quarters", quarters),
        };
        let unchecked = compared.not_checked();
        review.comparisons.push(compared);
        Ok(Ending::Done(match unchecked {
            Energy::ZERO => outcome,
            energy => Phrase::new("partly-unchecked")
                .with("outcome", outcome)
                .with("energy", energy),
        }))
    }

    fn settle(&self, review: &mut Review<'a>) -> Result<Ending> {
        let Some(revisions) = review.revisions else {
            return Ok(Ending::NotDone("month-blocked"));
        };
        let Some(contracts) = review.contracts else {
            return Ok(Ending::NotDone("no-contracts"));
        };
        let (lines, notices) = statement::lines(revisions, contracts, BY)?;
        let is_whole = !notices.iter().any(Notice::needs_attention);
        review.notices.extend(notices);
        if !is_whole {
            return Ok(Ending::Stopped);
        }
        let rest = lines.iter().filter(|line| line.amount.is_none()).count() as u64;
        let phrase = Phrase::new(if rest == 0 {
            "lines-priced"
        } else {
            "lines-partly-priced"
        });
        let phrase = phrase
            .with("lines", lines.len() as u64 - rest)
            .with("rest", rest);
        review.statement = Some(lines);
        Ok(Ending::Done(phrase))
    }

    fn check_invoices(&self, review: &mut Review<'a>) -> Result<Ending> {
        let (Some(invoices), Some(contracts), Some(lines)) =
            (&self.inputs.invoices, review.contracts, &review.statement)
        else {
            if review.contracts.is_none() {
                return Err(Error::input("invoices cannot be checked without contracts")
                    .help("give --contracts FILE, or set `contracts` in flextoe.toml"));
            }
            return Ok(Ending::NotDone("no-statement"));
        };
        if !invoices.months().contains(&review.month) {
            review.notices.push(
                Message::InvoicesMissing {
                    table: invoices.path(),
                    month: review.month,
                }
                .into(),
            );
            return Ok(Ending::NotDone("no-invoices-of-month"));
        }
        let (by, mut check) = (invoices.grouping(), Check::default());
        let by_direction = (by != BY)
            .then(|| statement::lines(self.dataset.of_month(review.month), contracts, &by))
            .transpose()?;
        invoices.check(
            self.dataset,
            review.month,
            by_direction.as_ref().map_or(lines, |(lines, _)| lines),
            &mut check,
        )?;
        let off = check
            .lines
            .iter()
            .filter(|line| line.is_off(INVOICE_TOLERANCE))
            .count() as u64;
        review.notices.append(&mut check.notices);
        for notice in check.by_counterparty(INVOICE_TOLERANCE) {
            review
                .notices
                .push(review.counterparties()?.address(notice));
        }
        review.invoices = Some(check);
        Ok(Ending::Done(if off == 0 {
            Phrase::new("invoices-agree")
        } else {
            Phrase::new("invoices-differ").with("lines", off)
        }))
    }
}

//! One month's steps: validate, reconcile, settle, and check the invoices.

use rust_decimal::Decimal;

use super::fetch::Fetched;
use super::inputs::Inputs;
use super::options::CloseOptions;
use crate::accounts::{FileUsage, MonthResult, SkipReason, StepOutcome, StepResult};
use crate::archive::{Dataset, Revision};
use crate::books::Books;
use crate::invoices::InvoiceCheck;
use crate::invoices::Invoices;
use crate::market::{Energy, Month};
use crate::notice::{Message, Notice, NoticeSeverity, Phrase, Step};
use crate::reconcile::Comparison;
use crate::reconcile::compared::Compared;
use crate::reconcile::notices::by_counterparty;
use crate::settle::statement::{self, PricedLines, STATEMENT_KEY_COLUMNS};
use crate::settle::{Contracts, StatementLine};
use crate::support::error::{Error, Result};

/// An invoice may differ from the statement by a cent.
const INVOICE_TOLERANCE: Decimal = Decimal::from_parts(1, 0, 0, false, 2);

/// The steps of the job, with the inputs that are the same in every month.
pub(super) struct Steps<'a> {
    dataset: &'a Dataset,
    inputs: &'a Inputs,
    options: &'a CloseOptions,
    fetched: &'a Fetched,
    /// The notices about the inputs, which concern every month.
    input_notices: Vec<Notice>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(
        dataset: &'a Dataset,
        inputs: &'a Inputs,
        options: &'a CloseOptions,
        fetched: &'a Fetched,
    ) -> Result<Self> {
        Ok(Self {
            dataset,
            inputs,
            options,
            fetched,
            input_notices: input_notices(dataset, inputs)?,
        })
    }

    /// Returns the notices that are about no month in particular.
    pub(super) fn job_notices(&self) -> Vec<Notice> {
        let mut notices = self.input_notices.clone();
        if let Some(books) = &self.inputs.books {
            notices.extend(books.outside(self.dataset));
        }
        if let Some(invoices) = &self.inputs.invoices {
            notices.extend(invoices.rows_outside(self.dataset));
        }
        notices
    }

    /// Does every step for one month. A step that fails stops no other, and leaves a notice.
    pub(super) fn work_out(&self, month: Month) -> MonthResult {
        let mut result = MonthResult::new(self.dataset, month, self.inputs.contracts.clone());
        self.add_fetches(&mut result);
        result.notices.extend(self.input_notices.iter().cloned());

        do_step(&mut result, Step::Validate, |result| {
            Ok(self.validate(result))
        });
        do_step(&mut result, Step::Reconcile, |result| {
            self.reconcile_parties(result)
        });
        do_step(&mut result, Step::ReconcileBooks, |result| {
            self.reconcile_books(result)
        });
        do_step(&mut result, Step::Settle, settle);
        if let Some(invoices) = &self.inputs.invoices {
            do_step(&mut result, Step::Invoices, |result| {
                self.check_invoices(invoices, result)
            });
        }
        result
    }

    fn add_fetches(&self, result: &mut MonthResult) {
        for notice in self.fetched.notices_for_results() {
            if notice.month.is_none_or(|month| month == result.month) {
                result.notices.push(notice.clone());
            }
        }

        for &step in &self.fetched.steps {
            let phrase = if step == Step::Fetch {
                Phrase::new("archive-current")
            } else {
                Phrase::new("prices-fetched")
            };
            let outcome = StepOutcome::Done(phrase);
            result.steps.push(StepResult { step, outcome });
        }
    }

    /// Tells what is wrong with the month's files, and gives it its volumes unless that blocks it.
    fn validate(&self, result: &mut MonthResult) -> StepOutcome {
        let dataset = self.dataset;
        for notice in dataset.notices() {
            if notice.month == Some(result.month) {
                result.notices.push(notice.clone());
            }
        }

        // A file whose month is unknown blocks no month, and its notices are those of the job.
        let mut has_unusable_file = false;
        for file in &result.files {
            if dataset.months_of(file.number).contains(&result.month) {
                let notices = dataset.notices_on_content(file.number);
                result.notices.extend(notices);
                has_unusable_file |= file.usage == FileUsage::Unusable;
            }
        }

        let revisions = dataset.of_month(result.month);
        if !has_unusable_file || self.options.load.skip_invalid {
            result.revisions = Some(revisions.to_vec());
        }

        let mut views = revisions.iter().map(Revision::view);
        if views.any(|view| dataset.filter.may_drop_series_of(view)) {
            result.notices.push(Notice::new(Message::Filtered {}));
        }
        StepOutcome::Done(validation_phrase(result))
    }

    fn reconcile_parties(&self, result: &mut MonthResult) -> Result<StepOutcome> {
        if result.is_blocked() {
            return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
        }

        let compared = self.compare(Comparison::between_views(self.dataset), result.month)?;
        if !compared.overlaps {
            return Ok(StepOutcome::Skipped(SkipReason::NoCounterpartyFile));
        }
        add_comparison(compared, result)
    }

    fn reconcile_books(&self, result: &mut MonthResult) -> Result<StepOutcome> {
        let Some(books) = &self.inputs.books else {
            return Ok(StepOutcome::Skipped(SkipReason::NoBooks));
        };
        if result.is_blocked() {
            return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
        }

        if books.months.contains_key(&result.month) {
            let comparison = Comparison::against_books(self.dataset, books);
            let compared = self.compare(comparison, result.month)?;
            if compared.overlaps {
                return add_comparison(compared, result);
            }
        }

        // A month without volume needs no rows in the books.
        if has_volume(result.usable_revisions())? {
            let table = books.table.path();
            let mut notice = Notice::new(Message::BooksMissing { table });
            notice.severity = self.severity_of_missing_books(books, result.month);
            result.notices.push(notice);
        }
        Ok(StepOutcome::Skipped(SkipReason::NoBooksOfMonth))
    }

    fn compare(&self, comparison: Comparison<'_>, month: Month) -> Result<Compared> {
        comparison
            .tolerance(self.options.tolerance)
            .in_month(month)
            .compare()
    }

    /// Books may well start after a month or end before it. But a gap within them needs attention,
    /// and so do books that fit no month of the files at all.
    fn severity_of_missing_books(&self, books: &Books, month: Month) -> NoticeSeverity {
        let have_started = books.months.keys().any(|&booked| booked <= month);
        let go_on = books.months.keys().any(|&booked| booked >= month);
        let may_fit_another_month = books.months.keys().any(|&booked| {
            let has_files = !self.dataset.of_month(booked).is_empty();
            has_files || !self.dataset.filter.keeps_month(booked)
        });

        if (have_started && go_on) || !may_fit_another_month {
            NoticeSeverity::Attention
        } else {
            NoticeSeverity::Warning
        }
    }

    fn check_invoices(&self, invoices: &Invoices, result: &mut MonthResult) -> Result<StepOutcome> {
        let Some(contracts) = &result.contracts else {
            return Err(Error::input("invoices cannot be checked without contracts")
                .help("give --contracts FILE, or set `contracts` in flextoe.toml"));
        };
        let Some(lines) = &result.statement else {
            return Ok(StepOutcome::Skipped(SkipReason::NoStatement));
        };
        if !invoices.months().contains(&result.month) {
            result.notices.push(Notice::new(Message::InvoicesMissing {
                table: invoices.path(),
                month: result.month,
            }));
            return Ok(StepOutcome::Skipped(SkipReason::NoInvoicesOfMonth));
        }

        let mut check = self.compare_invoices(invoices, result.month, lines, contracts)?;
        result.notices.append(&mut check.notices);
        add_for_counterparties(check.by_counterparty(INVOICE_TOLERANCE), result)?;

        let phrase = invoices_phrase(&check);
        result.invoices = Some(check);
        Ok(StepOutcome::Done(phrase))
    }

    fn compare_invoices(
        &self,
        invoices: &Invoices,
        month: Month,
        lines: &[StatementLine],
        contracts: &Contracts,
    ) -> Result<InvoiceCheck> {
        let mut check = InvoiceCheck::default();
        let grouping = invoices.grouping();
        if grouping == STATEMENT_KEY_COLUMNS {
            invoices.check_month(self.dataset, month, lines, &mut check)?;
        } else {
            // The invoices tell directions apart, which the statement's lines do not.
            let revisions = self.dataset.of_month(month);
            let finer = statement::price_lines(revisions, contracts, &grouping)?;
            invoices.check_month(self.dataset, month, &finer.lines, &mut check)?;
        }
        Ok(check)
    }
}

/// Does one step, and marks the notices that it adds with that step and the month.
fn do_step(
    result: &mut MonthResult,
    step: Step,
    work: impl FnOnce(&mut MonthResult) -> Result<StepOutcome>,
) {
    let earlier_notices = result.notices.len();
    let outcome = match work(result) {
        Ok(outcome) => outcome,
        Err(error) => {
            result.notices.push(Notice::failure(step, error));
            StepOutcome::Stopped
        }
    };

    for notice in result.notices.iter_mut().skip(earlier_notices) {
        notice.step = Some(step);
        notice.month = Some(result.month);
    }
    result.steps.push(StepResult { step, outcome });
}

/// Collects the notices about the inputs as a whole, each in the step that uses that input.
fn input_notices(dataset: &Dataset, inputs: &Inputs) -> Result<Vec<Notice>> {
    let mut about_files = dataset.notices().to_vec();
    about_files.retain(|notice| notice.month.is_none());
    for file in dataset.file_numbers() {
        if dataset.months_of(file).is_empty() {
            about_files.extend(dataset.notices_on_content(file));
        }
    }

    let mut notices: Vec<Notice> = in_step(about_files, Step::Validate).collect();
    if let Some(books) = &inputs.books {
        notices.extend(in_step(books.notices().to_vec(), Step::ReconcileBooks));
    }
    if let Some(contracts) = &inputs.contracts {
        let about_contracts = contracts.notices(dataset.revisions())?;
        notices.extend(in_step(about_contracts, Step::Settle));
    }
    if let Some(invoices) = &inputs.invoices {
        notices.extend(in_step(invoices.notices.clone(), Step::Invoices));
    }
    Ok(notices)
}

fn in_step(notices: Vec<Notice>, step: Step) -> impl Iterator<Item = Notice> {
    notices.into_iter().map(move |notice| notice.in_step(step))
}

fn validation_phrase(result: &MonthResult) -> Phrase {
    let usages = result.files.iter().map(|file| file.usage);
    let unusable = usages.filter(|&usage| usage == FileUsage::Unusable).count() as u64;
    if unusable > 0 {
        let phrase = if result.is_blocked() {
            Phrase::new("files-block")
        } else {
            Phrase::new("files-skipped")
        };
        return phrase.with("files", unusable);
    }

    let files = result.current_files().count() as u64;
    let warnings: u64 = result.current_files().map(|file| file.warnings).sum();
    if warnings == 0 {
        return Phrase::new("files-valid").with("files", files);
    }
    Phrase::new("files-valid-with-warnings")
        .with("files", files)
        .with("warnings", warnings)
}

fn has_volume(revisions: &[Revision]) -> Result<bool> {
    for revision in revisions {
        if !revision.is_empty()? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Adds a comparison to the result, with a notice for each two parties that differ.
fn add_comparison(compared: Compared, result: &mut MonthResult) -> Result<StepOutcome> {
    result.notices.extend(compared.notices.iter().cloned());
    let differences = by_counterparty(&compared, result.contracts.as_deref())?;
    add_for_counterparties(differences, result)?;

    let phrase = comparison_phrase(&compared);
    result.comparisons.push(compared);
    Ok(StepOutcome::Done(phrase))
}

/// Adds notices that are between two parties, each with the counterparty as its place.
fn add_for_counterparties(
    notices: impl IntoIterator<Item = Notice>,
    result: &mut MonthResult,
) -> Result<()> {
    for notice in notices {
        let notice = result.counterparties()?.address(notice);
        result.notices.push(notice);
    }
    Ok(())
}

fn comparison_phrase(compared: &Compared) -> Phrase {
    let outcome = match compared.quarter_hours {
        0 => Phrase::new("no-differences"),
        quarter_hours => Phrase::new("differences").with("quarters", quarter_hours),
    };

    let unchecked = compared.not_checked();
    if unchecked == Energy::ZERO {
        return outcome;
    }
    Phrase::new("partly-unchecked")
        .with("outcome", outcome)
        .with("energy", unchecked)
}

/// Prices the month. It gets a statement only if no contract and no price is missing.
fn settle(result: &mut MonthResult) -> Result<StepOutcome> {
    let Some(revisions) = &result.revisions else {
        return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
    };
    let Some(contracts) = &result.contracts else {
        return Ok(StepOutcome::Skipped(SkipReason::NoContracts));
    };

    let PricedLines { lines, notices, .. } =
        statement::price_lines(revisions, contracts, STATEMENT_KEY_COLUMNS)?;
    let is_incomplete = notices.iter().any(Notice::needs_attention);
    result.notices.extend(notices);
    if is_incomplete {
        return Ok(StepOutcome::Stopped);
    }

    let phrase = statement_phrase(&lines);
    result.statement = Some(lines);
    Ok(StepOutcome::Done(phrase))
}

fn statement_phrase(lines: &[StatementLine]) -> Phrase {
    let priced = lines.iter().filter(|line| line.amount.is_some()).count() as u64;
    let unpriced = lines.len() as u64 - priced;

    let phrase = if unpriced == 0 {
        Phrase::new("lines-priced")
    } else {
        Phrase::new("lines-partly-priced")
    };
    phrase.with("lines", priced).with("rest", unpriced)
}

fn invoices_phrase(check: &InvoiceCheck) -> Phrase {
    let lines = check.lines.iter();
    let differing = lines.filter(|line| line.is_off(INVOICE_TOLERANCE)).count() as u64;
    if differing == 0 {
        return Phrase::new("invoices-agree");
    }
    Phrase::new("invoices-differ").with("lines", differing)
}

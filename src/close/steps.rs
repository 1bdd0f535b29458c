//! One month's steps in their order: validate, reconcile, settle, and check the invoices.

use std::collections::{BTreeMap, BTreeSet};

use super::comparing::Comparing;
use super::fetch::Fetched;
use super::inputs::Inputs;
use super::invoice_step::{InvoiceStep, invoiced_volumes};
use super::issued_step::IssuedStep;
use super::options::CloseOptions;
use crate::accounts::{
    FileUsage, Holdings, MonthPricing, MonthResult, Ownership, SkipReason, StepOutcome, StepResult,
};
use crate::archive::{Dataset, Revision};
use crate::ledger::IssuedTotals;
use crate::market::Month;
use crate::notice::{self, Message, Notice, Phrase, Step};
use crate::settle::StatementLine;
use crate::support::error::Result;

/// The steps of the job, with the inputs that are the same in every month.
pub(super) struct Steps<'a> {
    pub(super) dataset: &'a Dataset,
    pub(super) ownership: &'a Ownership,
    pub(super) inputs: &'a Inputs,
    pub(super) options: &'a CloseOptions,
    pub(super) fetched: &'a Fetched,
    pub(super) holdings: Holdings<'a>,
    /// The months that have an invoice that may be ours.
    invoiced_months: BTreeSet<Month>,
    /// The volumes that the invoices may be for.
    pub(super) invoiced_volumes: Dataset,
    /// What flextoe has issued. A page without a results folder knows of nothing.
    pub(super) issued: IssuedTotals,
    /// The notices about the inputs, which concern every month.
    pub(super) input_notices: Vec<Notice>,
}

impl<'a> Steps<'a> {
    pub(super) fn new(
        dataset: &'a Dataset,
        ownership: &'a Ownership,
        inputs: &'a Inputs,
        options: &'a CloseOptions,
        fetched: &'a Fetched,
        issued: IssuedTotals,
    ) -> Result<Self> {
        let side = &ownership.side;
        let holdings = Holdings::new(dataset, side, options.load.since, options.date());

        let our_claims = inputs
            .claims
            .iter()
            .filter(|claim| holdings.is_ours(&claim.key));
        let invoiced_months = our_claims.map(|claim| claim.month).collect();

        let mut notices = input_notices(dataset, inputs)?;
        notices.extend(side.notice(dataset));

        Ok(Self {
            dataset,
            ownership,
            inputs,
            options,
            fetched,
            holdings,
            invoiced_months,
            invoiced_volumes: invoiced_volumes(&ownership.counted, &inputs.claims),
            issued,
            input_notices: notices,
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
        let mut result = self.start(month);
        self.add_fetches(&mut result);
        result.notices.extend(self.input_notices.iter().cloned());

        do_step(&mut result, Step::Validate, |result| {
            Ok(self.validate(result))
        });

        let comparing = self.comparing();
        do_step(&mut result, Step::Reconcile, |result| {
            comparing.reconcile_parties(result)
        });
        do_step(&mut result, Step::ReconcileBooks, |result| {
            comparing.reconcile_books(result)
        });

        do_step(&mut result, Step::Settle, settle);

        self.check_invoices(&mut result);

        notice::tell_regimes_apart(&mut result.notices, &[]);
        result
    }

    fn check_invoices(&self, result: &mut MonthResult) {
        let none_issued = BTreeMap::new();
        let issued = IssuedStep {
            accounts: self.issued.get(&result.month).unwrap_or(&none_issued),
            filter: &self.dataset.filter,
        };

        if let Some(step) = self.invoice_step() {
            do_step(result, Step::Invoices, |result| step.check(result, issued));
        } else if !issued.accounts.is_empty() {
            do_step(result, Step::Invoices, |result| issued.check_alone(result));
        }
    }

    pub(super) fn comparing(&self) -> Comparing<'_> {
        Comparing {
            dataset: self.dataset,
            counted: &self.ownership.counted,
            books: self.inputs.books.as_ref(),
            tolerance: self.options.tolerance,
        }
    }

    /// Returns `None` if no invoices were given.
    pub(super) fn invoice_step(&self) -> Option<InvoiceStep<'_>> {
        Some(InvoiceStep {
            invoices: self.inputs.invoices.as_ref()?,
            counted: &self.invoiced_volumes,
            invoiced_months: &self.invoiced_months,
            since: self.options.load.since,
        })
    }

    /// Returns the notices from fetching that concern a month.
    pub(super) fn fetch_notices(&self, month: Month) -> impl Iterator<Item = &Notice> {
        let notices = self.fetched.notices_for_results();
        notices.filter(move |notice| notice.month.is_none_or(|own| own == month))
    }

    /// Returns the result of a month whose files were cleared away. It has no volumes.
    pub(super) fn without_files(&self, month: Month) -> MonthResult {
        let mut result = self.start(month);
        result.steps.push(StepResult {
            step: Step::Validate,
            outcome: StepOutcome::Skipped(SkipReason::FilesCleared),
        });
        result
    }

    fn start(&self, month: Month) -> MonthResult {
        MonthResult::new(
            self.dataset,
            month,
            self.ownership.side.clone(),
            self.ownership.own_files(month),
            self.inputs.contracts.clone(),
        )
    }

    fn add_fetches(&self, result: &mut MonthResult) {
        let notices = self.fetch_notices(result.month);
        result.notices.extend(notices.cloned());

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
            result.counted = self.ownership.counted.of_month(result.month).to_vec();
        }

        let mut views = revisions.iter().map(Revision::view);
        if views.any(|view| dataset.filter.may_drop_series_of(view)) {
            result.notices.push(Notice::new(Message::Filtered {}));
        }
        StepOutcome::Done(validation_phrase(result))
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

/// Prices the month. An account gets an amount only if none of its contracts and prices is missing.
fn settle(result: &mut MonthResult) -> Result<StepOutcome> {
    let Some(revisions) = &result.revisions else {
        return Ok(StepOutcome::Skipped(SkipReason::MonthBlocked));
    };
    let own_files = &result.own_files;
    if own_files.present.is_empty() && !revisions.is_empty() {
        result.notices.push(Notice::new(Message::OwnFileMissing {}));
    }

    let pricing = match &result.contracts {
        Some(contracts) => {
            MonthPricing::under(contracts, revisions, own_files, &mut result.notices)?
        }
        None => MonthPricing::without_contracts(revisions, own_files)?,
    };
    let outcome = match result.contracts {
        Some(_) => pricing_outcome(&pricing),
        None => StepOutcome::Skipped(SkipReason::NoContracts),
    };

    result.accounts = pricing.accounts(result.month, own_files);
    result.pricing = Some(pricing);
    Ok(outcome)
}

fn pricing_outcome(pricing: &MonthPricing) -> StepOutcome {
    let phrase = statement_phrase(&pricing.lines);
    if pricing.unpriced.is_empty() {
        return StepOutcome::Done(phrase);
    }
    if pricing.lines.is_empty() {
        return StepOutcome::Stopped;
    }

    let phrase = Phrase::new("accounts-unpriced")
        .with("outcome", phrase)
        .with("accounts", pricing.unpriced.len() as u64);
    StepOutcome::Done(phrase)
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

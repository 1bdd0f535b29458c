//! Everything that was found in one month, which the report, the workbook and `run.json` all show.

use std::cell::OnceCell;
use std::sync::Arc;

use rust_decimal::Decimal;

use super::change::{AmountChange, LineChange};
use super::files::{FileUsage, MonthFile, files_of_month};
use super::step::{StepOutcome, StepResult, StepVerdict};
use super::volumes::MonthVolumes;
use crate::archive::{Dataset, Revision};
use crate::invoices::InvoiceCheck;
use crate::market::Month;
use crate::notice::{self, Language, Message, Notice, NoticeSeverity, Step};
use crate::reconcile::Difference;
use crate::reconcile::compared::Compared;
use crate::reconcile::counterparty::Counterparties;
use crate::reconcile::valuation::Tally;
use crate::settle::balances::{Balance, balances};
use crate::settle::pricing::Pricer;
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;
use crate::toe::FileReport;

/// Warnings and notes of one kind are listed up to this number, and the rest are only counted.
const MOST_OF_A_KIND: usize = 100;

/// The result of one month.
///
/// It holds no quarter-hours itself. Those of the revisions and of the comparisons wait in
/// temporary files, and are read when they are shown.
pub(crate) struct MonthResult {
    pub(crate) month: Month,
    pub(crate) files: Vec<MonthFile>,
    pub(crate) contracts: Option<Arc<Contracts>>,
    /// The month's volumes. This is `None` where an unusable file blocks the month.
    pub(crate) revisions: Option<Vec<Revision>>,
    /// The comparisons that had two sides: between the parties' files, and with the books.
    pub(crate) comparisons: Vec<Compared>,
    /// This is `None` unless the month could be priced whole.
    pub(crate) statement: Option<Vec<StatementLine>>,
    pub(crate) invoices: Option<InvoiceCheck>,
    /// How the amounts differ from those that earlier runs recorded.
    pub(crate) changes: Vec<AmountChange>,
    pub(crate) steps: Vec<StepResult>,
    pub(crate) notices: Vec<Notice>,
    /// Finding these reads the key of every series, so it is done once, and only when needed.
    counterparties: OnceCell<Result<Counterparties>>,
}

/// A difference, with what it comes to in all.
pub(crate) struct DifferenceTotal {
    pub(crate) difference: Difference,
    /// This is `None` unless every quarter-hour of the difference has a price.
    pub(crate) euros: Option<Decimal>,
}

impl MonthResult {
    /// Starts the result of a month in which no step has been done yet.
    pub(crate) fn new(dataset: &Dataset, month: Month, contracts: Option<Arc<Contracts>>) -> Self {
        Self {
            month,
            files: files_of_month(dataset, month),
            contracts,
            revisions: None,
            comparisons: Vec::new(),
            statement: None,
            invoices: None,
            changes: Vec::new(),
            steps: Vec::new(),
            notices: Vec::new(),
            counterparties: OnceCell::new(),
        }
    }

    pub(crate) fn is_blocked(&self) -> bool {
        self.revisions.is_none()
    }

    /// Returns the month's revisions, of which a blocked month has none.
    pub(crate) fn usable_revisions(&self) -> &[Revision] {
        self.revisions.as_deref().unwrap_or_default()
    }

    /// Returns the files whose findings matter: those used, and those that should have been.
    pub(crate) fn current_files(&self) -> impl Iterator<Item = &FileReport> {
        self.files
            .iter()
            .filter(|file| file.usage != FileUsage::LeftOut)
            .map(|file| &file.report)
    }

    /// Tells which of two parties is the other one. Ask only once the revisions are set.
    pub(crate) fn counterparties(&self) -> Result<&Counterparties> {
        let counterparties = self
            .counterparties
            .get_or_init(|| Counterparties::of(self.usable_revisions()));
        counterparties.as_ref().map_err(Clone::clone)
    }

    /// Returns how the step that gave a notice has ended in this result.
    pub(crate) fn outcome_of_step(&self, notice: &Notice) -> Option<&StepOutcome> {
        let step: Step = notice.step?;
        let result = self.steps.iter().find(|result| result.step == step)?;
        Some(&result.outcome)
    }

    /// Returns the verdict on each step, in the order in which they were done.
    pub(crate) fn verdicts(&self, language: Language) -> Vec<StepVerdict> {
        self.steps
            .iter()
            .map(|step| step.verdict(&self.notices, language))
            .collect()
    }

    /// Returns the notices to show, the largest amount first.
    ///
    /// Every notice that needs attention is listed, so that it can be accepted.
    pub(crate) fn listed_notices(&self) -> Vec<Notice> {
        let attention = self.notices_of(NoticeSeverity::Attention);
        let warnings = self.notices_of(NoticeSeverity::Warning);
        let notes = self.notices_of(NoticeSeverity::Note);

        let mut listed: Vec<Notice> = attention.cloned().collect();
        listed.extend(Notice::abridge(warnings.chain(notes), MOST_OF_A_KIND));
        notice::sort(&mut listed);
        listed
    }

    fn notices_of(&self, severity: NoticeSeverity) -> impl Iterator<Item = &Notice> {
        let notices = self.notices.iter();
        notices.filter(move |notice| notice.severity == severity)
    }

    /// Returns the warnings that are about this month's figures, as English sentences.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for notice in self.listed_notices() {
            let is_about_figures = !matches!(
                notice.message,
                Message::Finding { .. } | Message::ContractUnused { .. }
            );
            if notice.severity == NoticeSeverity::Warning && is_about_figures {
                warnings.push(notice.to_string());
            }
        }
        warnings
    }

    /// Returns the total between each two parties. A month without a statement has none.
    pub(crate) fn balances(&self) -> Vec<Balance> {
        balances(self.statement.as_deref().unwrap_or_default())
    }

    /// Returns every line of the statement whose amount has changed.
    pub(crate) fn line_changes(&self) -> impl Iterator<Item = &LineChange> {
        self.changes.iter().flat_map(|change| &change.lines)
    }

    /// Reads the month's volumes and adds them up.
    pub(crate) fn volumes(&self) -> Result<MonthVolumes> {
        MonthVolumes::of(self.usable_revisions())
    }

    pub(crate) fn difference_count(&self) -> usize {
        self.comparisons.iter().map(|compared| compared.runs).sum()
    }

    /// Reads and prices the first differences, at most `most` of them.
    pub(crate) fn first_differences(&self, most: usize) -> Result<Vec<DifferenceTotal>> {
        let mut pricer = self.contracts.as_deref().map(Pricer::new);
        let mut totals = Vec::new();
        let differences = self.comparisons.iter().flat_map(Compared::differences);
        for stored in differences.take(most) {
            let stored = stored?;
            let mut tally = Tally::default();
            tally.add(&stored, pricer.as_mut())?;
            totals.push(DifferenceTotal {
                difference: stored.difference,
                euros: tally.euros(),
            });
        }
        Ok(totals)
    }
}

/// Returns true for an open notice that books were given, but have no rows of its month.
pub(crate) fn is_about_uncompared_books(notice: &Notice) -> bool {
    matches!(notice.message, Message::BooksMissing { .. }) && notice.accepted.is_none()
}

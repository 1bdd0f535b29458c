//! Everything that was found in one month, which the report, the workbook and `run.json` all show.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rust_decimal::Decimal;

use super::account::Account;
use super::change::{AmountChange, LineChange};
use super::counting::OwnFiles;
use super::files::{FileUsage, MonthFile, files_of_month};
use super::pricing::MonthPricing;
use super::side::Side;
use super::step::{StepOutcome, StepResult, StepVerdict};
use super::volumes::MonthVolumes;
use crate::archive::{Dataset, Revision};
use crate::invoices::InvoiceCheck;
use crate::market::{EnterpriseNumber, Month, Parties, View};
use crate::notice::{self, Language, Message, Notice, NoticeSeverity, Phrase, Step};
use crate::reconcile::Difference;
use crate::reconcile::compared::Compared;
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
    pub(crate) side: Side,
    pub(crate) own_files: OwnFiles,
    pub(crate) files: Vec<MonthFile>,
    pub(crate) contracts: Option<Arc<Contracts>>,
    /// The month's volumes. This is `None` where an unusable file blocks the month.
    pub(crate) revisions: Option<Vec<Revision>>,
    /// Those of the volumes that go into the accounts, each series once.
    pub(crate) counted: Vec<Revision>,
    /// The comparisons that had two sides: between the parties' files, and with the books.
    pub(crate) comparisons: Vec<Compared>,
    /// This is `None` if the volumes are not known. Without contracts, it has no lines.
    pub(crate) pricing: Option<MonthPricing>,
    pub(crate) accounts: Vec<Account>,
    pub(crate) invoices: Option<InvoiceCheck>,
    /// What the invoices given come to between each two parties, or `None` if this run cannot tell.
    pub(crate) invoiced: Option<BTreeMap<Parties, Decimal>>,
    /// The accounts that were held against the documents that flextoe issued.
    pub(crate) compared_with_issued: BTreeSet<Parties>,
    /// How the amounts differ from those that earlier runs recorded.
    pub(crate) changes: Vec<AmountChange>,
    pub(crate) steps: Vec<StepResult>,
    pub(crate) notices: Vec<Notice>,
}

/// A difference, with what it comes to in all.
pub(crate) struct DifferenceTotal {
    pub(crate) difference: Difference,
    /// This is `None` unless every quarter-hour of the difference has a price.
    pub(crate) euros: Option<Decimal>,
}

impl MonthResult {
    /// Starts the result of a month in which no step has been done yet.
    pub(crate) fn new(
        dataset: &Dataset,
        month: Month,
        side: Side,
        own_files: OwnFiles,
        contracts: Option<Arc<Contracts>>,
    ) -> Self {
        Self {
            month,
            side,
            own_files,
            files: files_of_month(dataset, month),
            contracts,
            revisions: None,
            counted: Vec::new(),
            comparisons: Vec::new(),
            pricing: None,
            accounts: Vec::new(),
            invoices: None,
            invoiced: None,
            compared_with_issued: BTreeSet::new(),
            changes: Vec::new(),
            steps: Vec::new(),
            notices: Vec::new(),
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

    /// Returns whether this run has the volumes of each of these views.
    pub(crate) fn has_all(&self, views: &[View]) -> bool {
        let revisions = self.usable_revisions();
        let has = |view: &View| revisions.iter().any(|revision| revision.view() == *view);
        views.iter().all(has)
    }

    /// Adds a notice about two parties that comes from holding a table against our files.
    pub(crate) fn add_notice_on_own_files(&mut self, mut notice: Notice) {
        notice.views = self.own_files.behind(notice.parties.unwrap_or_default());
        notice.views.retain(|&view| self.has_all(&[view]));
        self.notices.push(self.side.address(notice));
    }

    /// Adds the notices about what the month lacks, with a step for them if there are any.
    pub(crate) fn add_absences(&mut self, absences: Vec<Notice>) {
        if absences.is_empty() {
            return;
        }
        self.notices.extend(absences);
        self.steps.push(StepResult {
            step: Step::Coverage,
            outcome: StepOutcome::Done(Phrase::new("own-file-absent")),
        });
    }

    /// Sets what was invoiced on each account. One that is not named has no invoice.
    pub(crate) fn set_invoiced(&mut self, invoiced: BTreeMap<Parties, Decimal>) {
        for account in &mut self.accounts {
            account.given = invoiced.get(&account.parties).copied().unwrap_or_default();
        }
        self.invoiced = Some(invoiced);
    }

    /// Returns the lines whose amounts are whole, from our files and from the others.
    pub(crate) fn statement(&self) -> &[StatementLine] {
        match &self.pricing {
            Some(pricing) => &pricing.lines,
            None => &[],
        }
    }

    /// Returns whether the month was priced, and no account was left without an amount.
    pub(crate) fn is_priced(&self) -> bool {
        let pricing = self.pricing.as_ref();
        self.contracts.is_some() && pricing.is_some_and(|pricing| pricing.unpriced.is_empty())
    }

    /// Returns whom to send a dispute sheet about a notice.
    ///
    /// That is never one of us, and nobody gets one about a matter between others.
    pub(crate) fn disputed_with(&self, notice: &Notice) -> Option<EnterpriseNumber> {
        let parties = notice.parties?;
        if !notice.is_disputable() || self.own_files.counting(parties).is_empty() {
            return None;
        }
        let addressee = self.side.addressee(parties)?;
        (!self.side.is_us(addressee)).then_some(addressee)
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

    /// Returns what each type of file gives between each two parties, under each regime.
    pub(crate) fn balances(&self) -> Vec<Balance> {
        balances(self.statement(), |view, parties| {
            self.own_files.counts(view, parties)
        })
    }

    /// Returns every line of the statement whose amount has changed.
    pub(crate) fn line_changes(&self) -> impl Iterator<Item = &LineChange> {
        self.changes.iter().flat_map(|change| &change.lines)
    }

    /// Reads the volumes that count, and adds them up.
    pub(crate) fn volumes(&self) -> Result<MonthVolumes> {
        MonthVolumes::of(&self.counted)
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

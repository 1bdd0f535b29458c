//! Everything that was found in one month, which the report, the workbook and the record all show.

use crate::archive::{Dataset, Revision};
use crate::invoices::check::Check;
use crate::market::{Month, Parties, View};
use crate::notice::{Language, Message, Notice, NoticeSeverity, Phrase, Step, Value};
use crate::reconcile::compared::Compared;
use crate::reconcile::counterparty::Counterparties;
use crate::settle::{Contracts, StatementLine};
use crate::support::error::Result;
use crate::toe::FileReport;

/// Repeats of one kind beyond these are counted.
const MOST_OF_A_KIND: usize = 100;

pub(crate) use crate::accounts::{LineChange as Change, StepState as State};

pub(crate) enum Ending {
    Done(Phrase),
    /// There is nothing to work on, for the reason in this phrase. That is no failure.
    NotDone(&'static str),
    /// Its notices say why.
    Stopped,
}

#[derive(Debug, Clone)]
pub(crate) struct Verdict {
    pub(crate) step: Step,
    pub(crate) state: State,
    pub(crate) message: String,
}

pub(crate) type OldFiles = Vec<(View, Vec<String>)>;

pub(crate) struct Review<'a> {
    pub(crate) month: Month,
    pub(crate) dataset: &'a Dataset,
    pub(crate) contracts: Option<&'a Contracts>,
    /// `None` where an unusable file stops the month.
    pub(crate) revisions: Option<&'a [Revision]>,
    pub(crate) comparisons: Vec<Compared>,
    pub(crate) statement: Option<Vec<StatementLine>>,
    pub(crate) invoices: Option<Check>,
    pub(crate) changes: Vec<Change>,
    /// For two parties with a change: the files, by their SHA-256, that the old amounts rested on.
    pub(crate) old_files: Vec<(Parties, OldFiles)>,
    pub(crate) steps: Vec<(Step, Ending)>,
    pub(crate) notices: Vec<Notice>,
    counterparties: std::cell::OnceCell<Result<Counterparties>>,
}

impl<'a> Review<'a> {
    pub(crate) fn new(
        dataset: &'a Dataset,
        month: Month,
        contracts: Option<&'a Contracts>,
    ) -> Self {
        let (comparisons, changes, old_files, steps, notices, counterparties) = Default::default();
        Self {
            month,
            dataset,
            contracts,
            revisions: None,
            comparisons,
            statement: None,
            invoices: None,
            changes,
            old_files,
            steps,
            notices,
            counterparties,
        }
    }

    /// The files that are, or may be, of this month: each one's number in the dataset, and the verdict on it.
    pub(crate) fn files(&self) -> impl Iterator<Item = (usize, &'a FileReport)> + '_ {
        self.dataset.reports().enumerate().filter(|(file, _)| {
            let months = self.dataset.months_of(*file);
            months.is_empty() || months.contains(&self.month)
        })
    }

    /// The files whose findings matter: those used, and those that should have been.
    pub(crate) fn current_files(&self) -> impl Iterator<Item = &'a FileReport> + '_ {
        self.files()
            .filter(|(file, _)| self.dataset.is_used(*file) || self.dataset.is_unusable(*file))
            .map(|(_, report)| report)
    }

    #[cfg(feature = "xlsx")]
    pub(crate) fn findings(
        &self,
    ) -> impl Iterator<Item = (&'a FileReport, &'a crate::Finding)> + '_ {
        self.current_files()
            .flat_map(|file| file.findings.iter().map(move |finding| (file, finding)))
    }

    pub(crate) fn counterparties(&self) -> Result<&Counterparties> {
        self.counterparties
            .get_or_init(|| Counterparties::of(self.dataset.of_month(self.month)))
            .as_ref()
            .map_err(Clone::clone)
    }

    /// The largest amount first. Whatever needs attention is listed whole, so that it can be accepted.
    pub(crate) fn listed_notices(&self) -> Vec<Notice> {
        let of = |severity: NoticeSeverity| {
            self.notices
                .iter()
                .filter(move |notice| notice.severity == severity)
        };
        let others = crate::notice::capped(
            of(NoticeSeverity::Warning).chain(of(NoticeSeverity::Note)),
            MOST_OF_A_KIND,
        );
        let mut listed: Vec<Notice> = of(NoticeSeverity::Attention)
            .cloned()
            .chain(others)
            .collect();
        crate::notice::sort(&mut listed);
        listed
    }

    /// The warnings that are about this month's figures, in words.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let is_listed = |notice: &Notice| {
            notice.severity == NoticeSeverity::Warning
                && !matches!(
                    notice.message,
                    Message::Finding { .. } | Message::ContractUnused { .. }
                )
        };
        self.listed_notices()
            .into_iter()
            .filter(is_listed)
            .map(|notice| notice.to_string())
            .collect()
    }

    /// Each step's state follows from its notices.
    pub(crate) fn verdicts(&self, language: Language) -> Vec<Verdict> {
        let verdict = |(step, ending): &(Step, Ending)| {
            let own = || {
                self.notices
                    .iter()
                    .filter(|notice| notice.step == Some(*step))
            };
            let state = match ending {
                _ if own().any(Notice::is_failure) => State::Failed,
                _ if own().any(Notice::needs_attention) => State::Findings,
                Ending::Done(_) => State::Clean,
                Ending::NotDone(_) | Ending::Stopped => State::NotDone,
            };
            let causes = own()
                .filter(|notice| notice.severity == NoticeSeverity::Attention)
                .map(|notice| notice.message.text(language));
            let message = match ending {
                Ending::Done(phrase) if *step > Step::FetchPrices || state == State::Clean => {
                    phrase.text(language)
                }
                Ending::NotDone(reason) => language.phrase(reason).into(),
                _ => causes.collect::<Vec<String>>().text(language),
            };
            let is_accepted = state < State::Findings
                && own().any(|notice| {
                    notice.accepted.is_some() && notice.severity == NoticeSeverity::Attention
                });
            let message = if is_accepted {
                Phrase::new("but-accepted")
                    .with("outcome", message)
                    .text(language)
            } else {
                message
            };
            Verdict {
                step: *step,
                state,
                message,
            }
        };
        self.steps.iter().map(verdict).collect()
    }
}

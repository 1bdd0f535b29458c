//! How each step of a month ended, and the verdict that follows from that and from its notices.

use crate::notice::{Language, Notice, NoticeSeverity, Phrase, Step, Value};
use crate::support::macros::named_enum;

/// A step of the monthly job, and how it ended in one month.
pub(crate) struct StepResult {
    pub(crate) step: Step,
    pub(crate) outcome: StepOutcome,
}

/// How far a step got.
pub(crate) enum StepOutcome {
    /// The step ran to its end. The phrase says what it found.
    Done(Phrase),
    /// The step had nothing to work on, which is no failure.
    Skipped(SkipReason),
    /// The step could not be finished. Its notices say why.
    Stopped,
}

/// Why a step had nothing to work on.
#[derive(Clone, Copy)]
pub(crate) enum SkipReason {
    /// An unusable file leaves the month's volumes incomplete.
    MonthBlocked,
    /// The month lies before `since`, and its files were deleted.
    FilesCleared,
    NoCounterpartyFile,
    /// The month has no file of ours, or the filter leaves it out.
    NoOwnFile,
    NoBooks,
    NoBooksOfMonth,
    NoContracts,
    NoStatement,
    NoInvoicesOfMonth,
    /// No invoices were given, but the month has documents that flextoe issued.
    OnlyIssued,
    /// Invoices were given, but the month has only documents that flextoe issued.
    OnlyIssuedOfMonth,
}

impl SkipReason {
    fn text(self, language: Language) -> &'static str {
        match self {
            Self::MonthBlocked => language.phrase("month-blocked"),
            Self::FilesCleared => language.phrase("files-cleared"),
            Self::NoCounterpartyFile => language.phrase("no-counterparty-file"),
            Self::NoOwnFile => language.phrase("no-own-file"),
            Self::NoBooks => language.phrase("no-books"),
            Self::NoBooksOfMonth => language.phrase("no-books-of-month"),
            Self::NoContracts => language.phrase("no-contracts"),
            Self::NoStatement => language.phrase("no-statement"),
            Self::NoInvoicesOfMonth => language.phrase("no-invoices-of-month"),
            Self::OnlyIssued => language.phrase("only-issued"),
            Self::OnlyIssuedOfMonth => language.phrase("only-issued-of-month"),
        }
    }
}

named_enum! {
    /// How well a step went, from best to worst. `run.json` stores the names.
    pub(crate) enum StepState as "a state" {
        NotDone = "not-done",
        Clean = "clean",
        Findings = "findings",
        Failed = "failed",
    }
}

impl StepState {
    pub(crate) fn needs_attention(self) -> bool {
        matches!(self, Self::Findings | Self::Failed)
    }
}

/// What a reader is told about one step.
pub(crate) struct StepVerdict {
    pub(crate) step: Step,
    pub(crate) state: StepState,
    pub(crate) message: String,
    /// Whether the step found something that a person must act on, accepted since or not.
    pub(crate) has_findings: bool,
}

impl StepVerdict {
    /// Returns false for a step that only brings in files or looks for them.
    pub(crate) fn is_a_check(&self) -> bool {
        !is_fetching(self.step) && self.step != Step::Coverage
    }
}

fn is_fetching(step: Step) -> bool {
    matches!(step, Step::Fetch | Step::FetchPrices)
}

impl StepResult {
    /// Judges the step by those of a month's notices that it gave.
    pub(super) fn verdict(&self, month_notices: &[Notice], language: Language) -> StepVerdict {
        let mut notices: Vec<&Notice> = month_notices.iter().collect();
        notices.retain(|notice| notice.step == Some(self.step));
        let state = self.state(&notices);

        let mut findings = notices;
        findings.retain(|notice| notice.severity == NoticeSeverity::Attention);
        let mut message = self.message(state, &findings, language);

        let has_accepted_findings = findings.iter().any(|notice| notice.accepted.is_some());
        if has_accepted_findings && !state.needs_attention() {
            message = Phrase::new("but-accepted")
                .with("outcome", message)
                .text(language);
        }

        StepVerdict {
            step: self.step,
            state,
            message,
            has_findings: !findings.is_empty(),
        }
    }

    fn state(&self, notices: &[&Notice]) -> StepState {
        if notices.iter().any(|notice| notice.is_failure()) {
            return StepState::Failed;
        }
        if notices.iter().any(|notice| notice.needs_attention()) {
            return StepState::Findings;
        }
        match self.outcome {
            StepOutcome::Done(_) => StepState::Clean,
            StepOutcome::Skipped(_) | StepOutcome::Stopped => StepState::NotDone,
        }
    }

    fn message(&self, state: StepState, findings: &[&Notice], language: Language) -> String {
        // The phrase of a fetch says that all is up to date, which only a clean fetch may claim.
        let is_phrase_true = state == StepState::Clean || !is_fetching(self.step);
        match &self.outcome {
            StepOutcome::Done(phrase) if is_phrase_true => phrase.text(language),
            StepOutcome::Skipped(reason) => reason.text(language).into(),
            StepOutcome::Done(_) | StepOutcome::Stopped => {
                let causes: Vec<String> = findings
                    .iter()
                    .map(|notice| notice.message.text(language))
                    .collect();
                causes.text(language)
            }
        }
    }
}

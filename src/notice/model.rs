//! What a notice is, and how one is built.

use std::fmt;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;

use super::kinds::Message;
use super::language::Language;
use super::place::Place;
use super::severity::NoticeSeverity;
use super::step::Step;
use super::values::Detail;
use super::wording::Value;
use crate::market::money::format_euros;
use crate::market::{Month, Parties, Regime, View};

/// Something that flextoe left out, assumed or doubted.
///
/// A notice displays as its place followed by its message. It serialises as it is stored in a
/// results folder's `run.json`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Notice {
    pub(crate) message: Message,
    /// This is the severity of the message's kind, unless whoever found the notice set another.
    pub(crate) severity: NoticeSeverity,
    pub(crate) month: Option<Month>,
    pub(crate) place: Option<Place>,
    /// The euros at stake.
    pub(crate) amount: Option<Decimal>,
    /// The step of the monthly job that found the notice.
    pub(crate) step: Option<Step>,
    /// The two parties that the matter is between. They stand in the id in place of `place`, so
    /// that the id does not depend on which of them is the counterparty.
    pub(crate) parties: Option<Parties>,
    /// The regime that the matter is under. It is `None` for a matter that spans regimes.
    pub(crate) regime: Option<Regime>,
    /// Whether the regime is part of the id. The first regime in which two parties have a matter
    /// goes without, so that it has the id that it had before regimes were told apart.
    pub(crate) has_regime_in_id: bool,
    /// The files that were compared. The matter cannot close while one of them is absent.
    pub(crate) views: Vec<View>,
    /// A digest of the details behind the notice, which changes when the matter does. It is empty
    /// if the message holds all the details.
    pub(crate) evidence: String,
    /// The digest of the details under which an earlier release would have accepted this matter,
    /// if that release put it otherwise.
    pub(crate) former_digest: Option<String>,
    /// A digest of the filter under which the notice was found. It is empty if that filter is not
    /// known, or was not the same in every run.
    pub(crate) scope: String,
    pub(crate) accepted: Option<Acceptance>,
}

/// The record that someone has looked into a notice.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Acceptance {
    /// When the notice was accepted.
    pub(crate) recorded: DateTime<Utc>,
    /// The reason that the user gave.
    pub(crate) reason: String,
    /// Who accepted it. Early ledgers do not say.
    pub(crate) by: Option<String>,
}

impl Notice {
    /// Returns the name of the notice's kind, such as `books-differ`.
    ///
    /// The name never changes, and `flextoe explain` explains it.
    pub fn kind(&self) -> &'static str {
        self.message.kind_info().name
    }

    /// Returns how serious the notice is.
    pub fn severity(&self) -> NoticeSeverity {
        self.severity
    }

    /// Returns the month that the notice is about, if that is known.
    pub fn month(&self) -> Option<Month> {
        self.month
    }

    /// Returns what the notice is about: a file with its line, row or cell, or a counterparty's
    /// enterprise number.
    pub fn place(&self) -> Option<String> {
        self.place.as_ref().map(Place::to_string)
    }

    /// Returns the euros at stake, if they are known.
    pub fn amount_eur(&self) -> Option<Decimal> {
        self.amount
    }

    /// Returns what the notice says, in English.
    pub fn message(&self) -> String {
        self.text(Language::English)
    }

    /// Returns what the notice says, after the regime that it is about.
    pub(crate) fn text(&self, language: Language) -> String {
        let message = self.message.text(language);
        match &self.regime {
            Some(regime) => format!("{regime}{} {message}", language.phrase("colon")),
            None => message,
        }
    }

    /// Returns advice on what to do about the notice.
    pub fn help(&self) -> &'static str {
        self.message.kind_info().fix
    }

    /// Returns whether a person must act on the notice, and nobody has accepted it yet.
    pub fn needs_attention(&self) -> bool {
        self.severity == NoticeSeverity::Attention && self.accepted.is_none()
    }

    /// Returns the reason with which the notice was accepted, or `None` if it is open.
    pub fn accepted_because(&self) -> Option<&str> {
        let acceptance = self.accepted.as_ref()?;
        Some(&acceptance.reason)
    }

    /// Returns who accepted the notice, if it is accepted and the ledger says by whom.
    pub fn accepted_by(&self) -> Option<&str> {
        self.accepted.as_ref()?.by.as_deref()
    }

    /// Returns the notice as one line for a log, with its step, its euros and its kind.
    pub fn log_line(&self) -> String {
        let step = match (self.step, self.month) {
            (Some(step), Some(month)) if self.severity > NoticeSeverity::Note => {
                format!("{month} {step}: ")
            }
            (Some(step), None) if self.needs_attention() => format!("{step}: "),
            _ => String::new(),
        };
        let amount = match self.amount {
            Some(amount) => format!(": {}", format_euros(amount)),
            None => String::new(),
        };

        format!("{step}{self}{amount} [{}]", self.kind())
    }

    /// Returns the value of the column `status` in tables and in `run.json`.
    pub(crate) fn status(&self) -> &'static str {
        match self.accepted {
            Some(_) => "accepted",
            None => "open",
        }
    }

    /// Returns whether the notice says that part of the job could not be done.
    pub(crate) fn is_failure(&self) -> bool {
        matches!(
            self.message,
            Message::StepFailed { .. }
                | Message::HubFolderUnread { .. }
                | Message::HubFileFailed { .. }
                | Message::PricesNotFetched { .. }
                | Message::MailFailed { .. }
        )
    }

    /// Returns whether a user may accept the notice. No reason makes a failed step or an unusable
    /// file right, so those cannot be accepted.
    pub fn can_be_accepted(&self) -> bool {
        !self.is_failure() && !self.is_about_unusable_file()
    }

    fn is_about_unusable_file(&self) -> bool {
        let step_handles_files = matches!(self.step, Some(Step::Validate | Step::Write) | None);
        self.severity == NoticeSeverity::Attention && step_handles_files && self.parties.is_none()
    }

    /// Returns the two parties that the notice is about, even if they are no part of its id.
    pub(crate) fn subject(&self) -> Option<Parties> {
        match &self.message {
            Message::ContractMissing { key } | Message::InvoiceWithoutContract { key, .. } => {
                Some(key.parties())
            }
            _ => self.parties,
        }
    }

    /// Returns whether the notice is an open difference or an open change of amount.
    pub(crate) fn is_disputable(&self) -> bool {
        (self.is_difference() || self.is_changed_amount()) && self.needs_attention()
    }

    /// Returns whether the notice is open, and says that the books have no rows of its month.
    pub(crate) fn is_about_uncompared_books(&self) -> bool {
        matches!(self.message, Message::BooksMissing { .. }) && self.accepted.is_none()
    }

    /// Returns whether the notice is open, and says that its month should have a file of ours.
    pub(crate) fn is_about_missing_file(&self) -> bool {
        let is_missing = matches!(
            self.message,
            Message::FilesOverdue { .. } | Message::OwnFileMissing {}
        );
        is_missing && self.accepted.is_none()
    }

    /// Returns whether the notice is about an overdue file, or about invoices or books without one.
    pub(crate) fn is_absence(&self) -> bool {
        self.step == Some(Step::Coverage)
    }

    /// Returns whether the notice is about an e-invoice that is left out for want of a month.
    pub(crate) fn is_unplaced_invoice(&self) -> bool {
        matches!(self.message, Message::InvoiceUnplaced { .. })
    }

    /// Returns whether the notice says that two sides of a comparison disagree.
    pub(crate) fn is_difference(&self) -> bool {
        matches!(
            self.message,
            Message::PartiesDiffer { .. }
                | Message::BooksDiffer { .. }
                | Message::InvoiceDiffers { .. }
        )
    }

    /// Returns whether the notice says that a recorded amount no longer holds.
    pub(crate) fn is_changed_amount(&self) -> bool {
        matches!(self.message, Message::AmountChanged { .. })
    }

    /// Returns whether the notice tells of a change that the ledger has on record.
    pub(crate) fn is_recorded_change(&self) -> bool {
        matches!(
            self.message,
            Message::AmountChanged { .. }
                | Message::AmountEdited { .. }
                | Message::OtherFileCounts { .. }
                | Message::VolumeChanged { .. }
        )
    }
}

/// A notice is built from its message, and whoever knows more about it adds that afterwards.
impl Notice {
    /// Makes an open notice with the severity of the message's kind.
    pub(crate) fn new(message: Message) -> Self {
        Self {
            severity: message.kind_info().severity,
            message,
            month: None,
            place: None,
            amount: None,
            step: None,
            parties: None,
            regime: None,
            has_regime_in_id: false,
            views: Vec::new(),
            evidence: String::new(),
            former_digest: None,
            scope: String::new(),
            accepted: None,
        }
    }

    /// Makes the notice that a step of the monthly job has failed.
    pub(crate) fn failure(step: Step, cause: impl ToString) -> Self {
        let cause = Detail(cause.to_string());
        Self::new(Message::StepFailed { step, cause }).in_step(step)
    }

    pub(crate) fn at(mut self, place: Place) -> Self {
        self.place = Some(place);
        self
    }

    pub(crate) fn in_file(self, path: impl ToString) -> Self {
        self.at(Place::file(path))
    }

    pub(crate) fn in_month(mut self, month: impl Into<Option<Month>>) -> Self {
        self.month = month.into();
        self
    }

    pub(crate) fn in_step(mut self, step: Step) -> Self {
        self.step = Some(step);
        self
    }

    pub(crate) fn between(mut self, parties: Parties) -> Self {
        self.parties = Some(parties);
        self
    }

    pub(crate) fn under(mut self, regime: Option<Regime>) -> Self {
        self.regime = regime;
        self
    }

    /// Makes this the part under one regime of a difference, so that an acceptance of the whole
    /// holds for it.
    pub(crate) fn part_of(mut self, whole: &Self, regime: Option<Regime>) -> Self {
        self.former_digest = Some(whole.details_digest());
        self.under(regime)
    }

    pub(crate) fn with_amount(mut self, amount: Decimal) -> Self {
        self.amount = Some(amount);
        self
    }
}

impl From<Message> for Notice {
    fn from(message: Message) -> Self {
        Self::new(message)
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.place {
            Some(place) => write!(f, "{place}: {}", self.message()),
            None => f.write_str(&self.message()),
        }
    }
}

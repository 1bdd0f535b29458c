//! What flextoe has to tell: whatever it skips, assumes or doubts is a [`Notice`].
//!
//! Start at `kinds.rs`, the table of every kind with its wording.

mod kinds;
mod language;
mod message;
mod place;
pub(crate) mod reference;
pub(crate) mod rule;
pub(crate) mod wording;

use std::cmp::Reverse;
use std::fmt;

use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::market::{EnterpriseNumber, Month, Parties};
use crate::support::hash::Fingerprint;
use crate::support::text::{hex, join, named_enum};
pub(crate) use kinds::Message;
pub use language::Language;
pub(crate) use place::{Place, Spot, column_letters};
pub(crate) use wording::{Between, Detail, FilePath, Name, Phrase, Value, Word};

named_enum! {
    /// A step of the monthly job.
    pub(crate) enum Step as "a step" {
        Fetch = "fetch",
        FetchPrices = "fetch-prices",
        Validate = "validate",
        Reconcile = "reconcile",
        ReconcileBooks = "reconcile-books",
        Settle = "settle",
        Invoices = "invoices",
        Write = "write",
        /// The job as a whole.
        Run = "run",
    }
}

named_enum! {
    /// How much a [`Notice`] asks of its reader.
    #[non_exhaustive]
    pub enum NoticeSeverity as "a severity" {
        /// What was done.
        Note = "note",
        /// Worth a look.
        Warning = "warning",
        /// A person must act. The command's exit code is at least 1.
        Attention = "attention",
    }
}

/// Something that was left out, assumed or doubted. It displays as its place and its message.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "Written", from = "Data")]
pub struct Notice {
    pub(crate) message: Message,
    pub(crate) severity: NoticeSeverity,
    pub(crate) month: Option<Month>,
    pub(crate) place: Option<Place>,
    pub(crate) amount: Option<Decimal>,
    pub(crate) step: Option<Step>,
    /// Whom it is between. These make its id, whichever of them is the counterparty.
    pub(crate) parties: Option<Parties>,
    /// A digest of the details behind it, which tells when the matter has changed.
    pub(crate) evidence: String,
    /// A digest of the filter under which it was found. Empty where that is not known, or was not always the same.
    pub(crate) scope: String,
    pub(crate) accepted: Option<Acceptance>,
}

/// That someone has looked into a notice, when, and what they said.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Acceptance {
    pub(crate) recorded: DateTime<Utc>,
    pub(crate) reason: String,
}

impl From<Message> for Notice {
    fn from(message: Message) -> Self {
        Self::new(message)
    }
}

impl Notice {
    pub(crate) fn new(message: Message) -> Self {
        let severity = message.kind().severity;
        Self {
            severity,
            message,
            month: None,
            place: None,
            amount: None,
            step: None,
            parties: None,
            evidence: String::new(),
            scope: String::new(),
            accepted: None,
        }
    }

    pub(crate) fn failure(step: Step, cause: impl ToString) -> Self {
        Self::new(Message::StepFailed {
            step,
            cause: Detail(cause.to_string()),
        })
        .in_step(step)
    }

    pub(crate) fn in_step(self, step: Step) -> Self {
        Self {
            step: Some(step),
            ..self
        }
    }

    /// Whether part of the job could not be done.
    pub(crate) fn is_failure(&self) -> bool {
        matches!(
            self.message,
            Message::StepFailed { .. }
                | Message::HubFolderUnread { .. }
                | Message::HubFileFailed { .. }
                | Message::PricesNotFetched { .. }
        )
    }

    /// Whether a person must act, and nobody has accepted it.
    pub fn needs_attention(&self) -> bool {
        self.severity == NoticeSeverity::Attention && self.accepted.is_none()
    }

    /// The reason with which it was accepted, if it was.
    pub fn accepted_because(&self) -> Option<&str> {
        Some(&self.accepted.as_ref()?.reason)
    }

    pub(crate) fn status(&self) -> &'static str {
        if self.accepted.is_some() {
            "accepted"
        } else {
            "open"
        }
    }

    /// The counterparty of an open difference or change.
    pub(crate) fn disputed_with(&self) -> Option<EnterpriseNumber> {
        match self.place {
            Some(Place::Counterparty(party)) if self.needs_attention() => Some(party),
            _ => None,
        }
    }

    /// No reason makes an unusable file or a failed step right.
    pub(crate) fn can_be_accepted(&self) -> bool {
        let is_about_files = matches!(self.step, Some(Step::Validate | Step::Write) | None)
            && self.parties.is_none();
        let is_unusable_file = self.severity == NoticeSeverity::Attention && is_about_files;
        !self.is_failure() && !is_unusable_file
    }

    /// The matter as it is now. An acceptance holds for as long as this stays the same.
    pub(crate) fn state(&self) -> String {
        let details = self
            .message
            .values()
            .iter()
            .filter(|(_, value)| value.identity().is_empty())
            .map(|(_, value)| value.text(Language::English))
            .collect();
        let details: Vec<String> = if self.evidence.is_empty() {
            details
        } else {
            vec![self.evidence.clone()]
        };
        Fingerprint::default()
            .add(&(
                self.severity,
                self.amount.map(|amount| amount.normalize()),
                details,
            ))
            .text()
    }

    /// What to do about it.
    pub fn help(&self) -> &'static str {
        self.message.kind().fix
    }

    pub(crate) fn at(self, place: Place) -> Self {
        Self {
            place: Some(place),
            ..self
        }
    }

    pub(crate) fn in_file(self, path: impl ToString) -> Self {
        self.at(Place::file(path))
    }

    pub(crate) fn in_month(self, month: impl Into<Option<Month>>) -> Self {
        Self {
            month: month.into(),
            ..self
        }
    }

    /// The stable name of its kind, which `flextoe explain` explains.
    pub fn kind(&self) -> &'static str {
        self.message.name()
    }

    /// How much it asks of its reader.
    pub fn severity(&self) -> NoticeSeverity {
        self.severity
    }

    /// Short, and the same in every run for the same matter. Folders, counts and amounts are no part of it.
    pub fn id(&self) -> String {
        let month = self
            .month
            .map(|month| month.to_string())
            .unwrap_or_default();
        let place = match (self.parties, &self.place) {
            (Some(Parties { supplier, fsp }), _) => join(
                [supplier, fsp].map(|party| party.map_or("-".into(), |party| party.to_string())),
                " ",
            ),
            (None, Some(place)) => place.identity(),
            (None, None) => String::new(),
        };
        let matter = format!(
            "{}\n{month}\n{place}\n{}",
            self.kind(),
            self.message.identity()
        );
        // A letter first, so that a spreadsheet never takes it for a number.
        format!("n{}", &hex(&Sha256::digest(matter))[..9])
    }

    /// The month that it is about, where known.
    pub fn month(&self) -> Option<Month> {
        self.month
    }

    /// A file with its line, row or cell, or a counterparty's enterprise number.
    pub fn place(&self) -> Option<String> {
        self.place.as_ref().map(Place::to_string)
    }

    /// The euros at stake, where known.
    pub fn amount_eur(&self) -> Option<Decimal> {
        self.amount
    }

    /// What it says, in English.
    pub fn message(&self) -> String {
        self.message.text(Language::English)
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

/// A notice as scripts read it, with the data that it is rendered from.
#[derive(Serialize)]
struct Written {
    id: String,
    kind: &'static str,
    severity: NoticeSeverity,
    month: Option<Month>,
    place: Option<String>,
    amount_eur: Option<Decimal>,
    message: String,
    step: Option<Step>,
    status: &'static str,
    accepted: Option<Acceptance>,
    data: Details,
}

#[derive(Serialize, Deserialize)]
struct Details {
    message: Message,
    place: Option<Place>,
    parties: Option<Parties>,
    evidence: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    scope: String,
}

#[derive(Deserialize)]
struct Data {
    severity: NoticeSeverity,
    month: Option<Month>,
    amount_eur: Option<Decimal>,
    step: Option<Step>,
    accepted: Option<Acceptance>,
    data: Details,
}

impl From<Notice> for Written {
    fn from(notice: Notice) -> Self {
        Self {
            id: notice.id(),
            kind: notice.kind(),
            severity: notice.severity,
            month: notice.month,
            place: notice.place(),
            amount_eur: notice.amount,
            message: notice.message(),
            step: notice.step,
            status: notice.status(),
            accepted: notice.accepted,
            data: Details {
                message: notice.message,
                place: notice.place,
                parties: notice.parties,
                evidence: notice.evidence,
                scope: notice.scope,
            },
        }
    }
}

impl From<Data> for Notice {
    fn from(
        Data {
            severity,
            month,
            amount_eur,
            step,
            accepted,
            data,
        }: Data,
    ) -> Self {
        let Details {
            message,
            place,
            parties,
            evidence,
            scope,
        } = data;
        Self {
            message,
            severity,
            month,
            place,
            amount: amount_eur,
            step,
            parties,
            evidence,
            scope,
            accepted,
        }
    }
}

/// The notices as sentences, for the fields that the API has had from the start.
pub(crate) fn in_words(notices: &[Notice]) -> Vec<String> {
    notices.iter().map(Notice::to_string).collect()
}

/// The largest amount first; without an amount, what needs attention and then the gravest.
pub(crate) fn sort(notices: &mut [Notice]) {
    notices.sort_by_key(|notice| {
        (
            Reverse((
                notice.amount.map(|amount| amount.abs()),
                notice.needs_attention(),
                notice.severity,
            )),
            notice.month,
        )
    });
}

/// At most `most` of each kind, and after them a notice that counts the rest.
pub(crate) fn capped<'a>(
    notices: impl IntoIterator<Item = &'a Notice>,
    most: usize,
) -> Vec<Notice> {
    let mut shown: Vec<Notice> = Vec::new();
    let mut seen: Vec<(&Notice, usize)> = Vec::new();
    for notice in notices {
        let is_alike = |(first, _): &(&Notice, usize)| {
            first.kind() == notice.kind() && first.severity == notice.severity
        };
        let kind = seen.iter().position(is_alike).unwrap_or_else(|| {
            seen.push((notice, 0));
            seen.len() - 1
        });
        seen[kind].1 += 1;
        if seen[kind].1 <= most {
            shown.push(notice.clone());
        }
    }
    for (first, count) in seen.into_iter().filter(|(_, count)| *count > most) {
        let message = Message::MoreNotices {
            of: first.kind().into(),
            notices: (count - most) as u64,
        };
        shown.push(Notice {
            severity: first.severity.min(NoticeSeverity::Warning),
            ..Notice::new(message)
        });
    }
    shown
}

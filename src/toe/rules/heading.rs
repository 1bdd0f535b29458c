//! What a file says about itself, and the rules that compare this with its name.

use chrono::{DateTime, FixedOffset};

use super::fields::Value;
use super::finding::{Findings, Header, Span, wording};
use crate::market::{EnterpriseNumber, FileType, Month};
use crate::notice::rule::Rule;
use crate::support::text::quote;
use crate::toe::name::{FileName, VERSION};
use crate::toe::vocabulary::Field;

/// Findings on the name have no place in the text.
const NAME: Span = 0..0;

pub(crate) struct Heading {
    pub(crate) name: Option<FileName>,
    pub(crate) file_type: Option<FileType>,
    pub(crate) month: Option<(Month, Span)>,
    receiver: Option<(EnterpriseNumber, Span)>,
    created: Option<(DateTime<FixedOffset>, Span)>,
    transaction_id: Option<String>,
}

impl Heading {
    pub(crate) fn new(name: Option<FileName>) -> Self {
        Self {
            name,
            file_type: None,
            month: None,
            receiver: None,
            created: None,
            transaction_id: None,
        }
    }

    pub(crate) fn check_name(&self, written: &str, findings: &mut Findings) {
        match &self.name {
            None => findings.add(Rule::FileName, &NAME, || {
                wording(
                    "the name is off the convention",
                    quote(written),
                    "TOE0n-02-<ReceiverID>-<YYYYMM>-<FileID>.xml",
                )
            }),
            Some(name) if name.version != VERSION => {
                findings.add(Rule::FileVersion, &NAME, || {
                    wording("the name has another version", &name.version, VERSION)
                });
            }
            Some(_) => {}
        }
    }

    pub(crate) fn value(&mut self, value: &Value<'_>, findings: &mut Findings) {
        let at = value.span.clone();
        match value.field {
            Field::TransactionId => self.transaction_id = Some(value.transaction_id(findings)),
            Field::Created => self.created = value.time(findings).map(|time| (time, at)),
            Field::Receiver => {
                self.receiver = value.enterprise_number(findings).map(|number| (number, at))
            }
            _ => {}
        }
    }

    pub(crate) fn receiver(&self) -> Option<EnterpriseNumber> {
        self.receiver.as_ref().map(|(receiver, _)| *receiver)
    }

    pub(crate) fn header(&self) -> Header {
        Header {
            file_type: self.file_type,
            receiver: self.receiver(),
            month: self
                .month
                .as_ref()
                .map(|(month, _)| *month)
                .or(self.name.as_ref().map(|name| name.view.month)),
            file_id: self.name.as_ref().map(|name| name.file_id.clone()),
            transaction_id: self.transaction_id.clone(),
            created: self.created.as_ref().map(|(created, _)| *created),
        }
    }

    pub(crate) fn check(&self, root: &Span, findings: &mut Findings) {
        if let Some(FileName { view, .. }) = self.name {
            compare(
                "type",
                self.file_type.map(|file_type| (file_type, root.clone())),
                view.file_type,
                findings,
            );
            compare("receiver", self.receiver.clone(), view.receiver, findings);
            compare("month", self.month.clone(), view.month, findings);
        }
        if let (Some((created, at)), Some(month)) = (&self.created, self.header().month)
            && *created < month.instants().end
        {
            findings.add(Rule::CreatedEarly, at, || {
                let expected = format!("{} or later", month.span().end);
                wording(
                    "the file was created before its month ended",
                    created.to_rfc3339(),
                    expected,
                )
            });
        }
    }
}

fn compare<T: PartialEq + ToString>(
    what: &str,
    content: Option<(T, Span)>,
    named: T,
    findings: &mut Findings,
) {
    if let Some((found, at)) = content.filter(|(found, _)| *found != named) {
        findings.add(Rule::NameMismatch, &at, || {
            wording(
                format!("the {what} differs from the file's name"),
                found,
                named,
            )
        });
    }
}

//! Gathers what a file says about itself, and compares that with its name.

use chrono::{DateTime, FixedOffset};

use super::fields::{FieldValue, Located};
use super::findings::{Findings, NO_PLACE, wording};
use crate::market::{EnterpriseNumber, FileType, Month, View};
use crate::notice::rule::Rule;
use crate::support::text::quote;
use crate::toe::file_report::Header;
use crate::toe::name::{FileName, VERSION};
use crate::toe::vocabulary::Field;
use crate::toe::xml::input::Span;

/// The parts of a [`Header`] that have been read so far.
#[derive(Default)]
pub(crate) struct HeaderFields {
    /// The parts of the file's name, if it has one that follows the convention.
    pub(crate) name: Option<FileName>,
    /// The type of the file, once only one layout fits it.
    pub(crate) file_type: Option<FileType>,
    /// The month of the first series.
    pub(crate) month: Option<Located<Month>>,
    receiver: Option<Located<EnterpriseNumber>>,
    created: Option<Located<DateTime<FixedOffset>>>,
    transaction_id: Option<String>,
}

impl HeaderFields {
    /// Reads the name of the file, and checks it against the convention.
    pub(crate) fn set_name(&mut self, written: &str, findings: &mut Findings) {
        self.name = FileName::parse(written);

        match &self.name {
            None => findings.add(Rule::FileName, &NO_PLACE, || {
                wording(
                    "the name is off the convention",
                    quote(written),
                    "TOE0n-02-<ReceiverID>-<YYYYMM>-<FileID>.xml",
                )
            }),
            Some(name) if name.version != VERSION => {
                findings.add(Rule::FileVersion, &NO_PLACE, || {
                    wording("the name has another version", &name.version, VERSION)
                });
            }
            Some(_) => {}
        }
    }

    /// Reads a field of the header. Any other field is ignored.
    pub(crate) fn set_field(&mut self, value: &FieldValue<'_>, findings: &mut Findings) {
        match value.field {
            Field::TransactionId => self.transaction_id = Some(value.transaction_id(findings)),
            Field::Created => {
                let time = value.time(findings);
                self.created = time.map(|time| value.locate(time));
            }
            Field::Receiver => {
                let number = value.enterprise_number(findings);
                self.receiver = number.map(|number| value.locate(number));
            }
            _ => {}
        }
    }

    pub(crate) fn receiver(&self) -> Option<EnterpriseNumber> {
        self.receiver.as_ref().map(|receiver| receiver.value)
    }

    /// Returns the type, the receiver and the month that the file's name gives.
    pub(crate) fn named_view(&self) -> Option<View> {
        self.name.as_ref().map(|name| name.view)
    }

    /// Returns the month of the series, or the month in the name if there are none.
    fn month_or_named_month(&self) -> Option<Month> {
        match &self.month {
            Some(month) => Some(month.value),
            None => self.named_view().map(|view| view.month),
        }
    }

    pub(crate) fn to_header(&self) -> Header {
        Header {
            file_type: self.file_type,
            receiver: self.receiver(),
            month: self.month_or_named_month(),
            file_id: self.name.as_ref().map(|name| name.file_id.clone()),
            transaction_id: self.transaction_id.clone(),
            created: self.created.as_ref().map(|created| created.value),
        }
    }

    /// Checks the header once the whole file has been read. `root` is the root's start tag.
    pub(crate) fn check(&self, root: &Span, findings: &mut Findings) {
        if let Some(named) = self.named_view() {
            let file_type = self.file_type.map(|value| Located {
                value,
                span: root.clone(),
            });
            compare_with_name("type", file_type.as_ref(), named.file_type, findings);
            compare_with_name("receiver", self.receiver.as_ref(), named.receiver, findings);
            compare_with_name("month", self.month.as_ref(), named.month, findings);
        }
        self.check_creation_time(findings);
    }

    fn check_creation_time(&self, findings: &mut Findings) {
        if let Some(created) = &self.created
            && let Some(month) = self.month_or_named_month()
            && created.value < month.instants().end
        {
            findings.add(Rule::CreatedEarly, &created.span, || {
                wording(
                    "the file was created before its month ended",
                    created.value.to_rfc3339(),
                    format!("{} or later", month.span().end),
                )
            });
        }
    }
}

fn compare_with_name<T: Copy + PartialEq + ToString>(
    what: &str,
    in_content: Option<&Located<T>>,
    in_name: T,
    findings: &mut Findings,
) {
    if let Some(found) = in_content
        && found.value != in_name
    {
        findings.add(Rule::NameMismatch, &found.span, || {
            let title = format!("the {what} differs from the file's name");
            wording(title, found.value, in_name)
        });
    }
}

//! Issuing the documents of a plan, each exactly once. `ledger/issued_files.rs` says how.

use std::path::Path;

use super::accepting::login_name;
use crate::accounts::AmountChange;
use crate::billing::{Document, to_ubl};
use crate::invoices::IssuedDocument;
use crate::ledger::{IssuedFiles, Ledger};
use crate::notice::{Message, Notice};
use crate::report;
use crate::support::error::Result;

/// Records the documents and accepts the changes that they settle, either all of that or nothing.
///
/// Their files are still to be written. The results folder must be locked.
pub(super) fn record(documents: &[Document], out: &Path, ledger: &mut Ledger) -> Result<()> {
    let files = IssuedFiles { out };
    let mut entries = Vec::new();
    for document in documents {
        let xml = to_ubl(document);
        let page = report::document::page(document)?;
        entries.push(files.keep(document.facts.clone(), xml.as_bytes(), page.as_bytes())?);
    }

    for entry in entries {
        ledger.record_issued(entry);
    }
    let by = login_name();
    for document in documents {
        let reason = document.facts.number.to_string();
        for change in changes_settled_by(&document.facts, ledger) {
            ledger.accept(&change, &reason, by.as_deref());
        }
    }
    ledger.save()
}

/// Returns the open notices about a changed amount that a document puts right.
pub(super) fn changes_settled_by(document: &IssuedDocument, ledger: &Ledger) -> Vec<Notice> {
    let mut notices = Vec::new();
    for change in ledger.changes(document.month) {
        if !is_for_information(&change) {
            notices.push(change.notice);
        }
    }

    let mut edits = ledger.warnings(document.month);
    edits.retain(|notice| matches!(notice.message, Message::AmountEdited { .. }));
    ledger.mark_accepted(&mut edits);
    notices.extend(edits);

    notices.retain(|notice| notice.parties == Some(document.parties) && notice.accepted.is_none());
    notices
}

/// No document says anything of an amount that is not billed.
fn is_for_information(change: &AmountChange) -> bool {
    let mut lines = change.lines.iter();
    !change.lines.is_empty() && lines.all(|changed| changed.line.is_for_information)
}

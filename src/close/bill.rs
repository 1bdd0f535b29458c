//! Billing, which follows the months of a run under the same lock and on the same inputs.

use std::path::PathBuf;

use super::issuing::{self, changes_settled_by};
use super::last_run::LastRun;
use super::listing::all_notices;
use super::outcome::CloseReport;
use super::round::Round;
use crate::billing::{BillRequest, BillingInputs, Document, Plan, reference_of};
use crate::invoices::IssuedDocument;
use crate::ledger::{IssuedFiles, Ledger, layout};
use crate::notice::{Message, Notice, Step};
use crate::support::error::{Error, Result};

/// What billing has issued, or would issue.
#[derive(Default)]
pub(crate) struct Billed {
    pub(crate) documents: Vec<Document>,
    /// What is left to tell once the documents are issued, by the job and by billing.
    pub(crate) notices: Vec<Notice>,
    /// The inputs, the ledger and the documents, which the list of documents may not replace.
    pub(crate) protected: Vec<PathBuf>,
    pub(crate) has_issued: bool,
}

/// Lists or issues the documents that the accounts call for. Nothing is issued if this fails.
///
/// Issuing renews the results that it changes, and the `report` on them.
pub(super) fn bill(
    round: &mut Round<'_>,
    request: &BillRequest<'_>,
    report: &mut CloseReport,
    ledger: &mut Ledger,
    last_run: &mut LastRun,
) -> Result<Billed> {
    let plan = plan(round, request, ledger, last_run)?;

    let is_confirmed = request
        .confirmed
        .is_none_or(|seen| seen == reference_of(&plan.documents));
    let has_issued = request.issues && is_confirmed && !plan.documents.is_empty();
    if has_issued {
        round.observer.stop_if_interrupted()?;
        issuing::record(&plan.documents, round.out, ledger)?;

        // What cannot be written now is told, and the next run tries again.
        let files = IssuedFiles { out: round.out };
        let about_files = files.write_newest(ledger, plan.documents.len());
        round.about_documents.extend(about_files);

        renew_results(round, report, ledger, last_run);
    }

    let mut notices = report.notices.clone();
    if !has_issued {
        for document in &plan.documents {
            remove_reasons_to_bill(&mut notices, &document.facts, ledger);
        }
    }
    notices.extend(plan.notices);

    Ok(Billed {
        documents: plan.documents,
        notices,
        protected: protected_files(round, ledger),
        has_issued,
    })
}

fn plan(
    round: &Round<'_>,
    request: &BillRequest<'_>,
    ledger: &Ledger,
    last_run: &LastRun,
) -> Result<Plan> {
    let inputs = &round.inputs;
    let Some(contracts) = &inputs.contracts else {
        return Err(Error::input("nothing can be billed without contracts"));
    };
    let numbers_in_use = match &inputs.invoices {
        Some(invoices) => invoices.numbers_in_use.as_slice(),
        None => &[],
    };

    let billing_inputs = BillingInputs {
        ledger,
        notices: &all_notices(round.out, ledger, last_run),
        dataset: round.dataset,
        ownership: &round.ownership,
        contracts,
        claims: &inputs.claims,
        numbers_in_use,
        since: round.options.load.since,
    };
    Plan::new(&billing_inputs, request)
}

/// The documents are issued by now, so a failure is a notice beside them, and no error.
fn renew_results(
    round: &Round<'_>,
    report: &mut CloseReport,
    ledger: &mut Ledger,
    last_run: &mut LastRun,
) {
    match round.close_months(ledger, last_run) {
        Ok(renewed) => *report = renewed,
        Err(error) => {
            let failure = Notice::failure(Step::Run, error);
            last_run.notices.push(failure.clone());
            report.notices.push(failure);
        }
    }
}

/// Takes out what a document would put right, so that a preview has the verdict of issuing.
fn remove_reasons_to_bill(notices: &mut Vec<Notice>, document: &IssuedDocument, ledger: &Ledger) {
    let settled = changes_settled_by(document, ledger);
    notices.retain(|notice| {
        let is_settled = settled.iter().any(|change| change.id() == notice.id());
        !is_settled && !is_ended_by(notice, document)
    });
}

fn is_ended_by(notice: &Notice, document: &IssuedDocument) -> bool {
    let is_about_invoices = matches!(
        notice.message,
        Message::InvoiceDiffers { .. } | Message::InvoiceOverdue { .. }
    );
    let is_on_account =
        notice.month == Some(document.month) && notice.parties == Some(document.parties);
    is_about_invoices && is_on_account
}

fn protected_files(round: &Round<'_>, ledger: &Ledger) -> Vec<PathBuf> {
    let mut paths = round.inputs.paths();
    paths.extend(round.dataset.paths.iter().cloned());
    paths.push(ledger.path().into());
    for document in ledger.issued() {
        paths.push(layout::issued_xml(round.out, &document.number));
        paths.push(layout::issued_page(round.out, &document.number));
    }
    paths
}

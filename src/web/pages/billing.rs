//! Billing: what is still to be invoiced, the preview, issuing, and the documents so far.

use std::collections::BTreeSet;
use std::sync::Arc;

use axum::http::StatusCode;
use serde::Serialize;

use super::billing_choices::Choices;
use crate::accounts::Account;
use crate::billing::reference_of;
use crate::close::for_pages::Results;
use crate::invoices::IssuedDocument;
use crate::notice::{self, Advice, Phrase};
use crate::report::account::AccountSummary;
use crate::report::card::Cards;
use crate::report::document;
use crate::support::error::Result;
use crate::support::mutex::lock;
use crate::web::field::Field;
use crate::web::frame::{Menu, Template};
use crate::web::paging::Paging;
use crate::web::reply::Reply;
use crate::web::site::Preview;
use crate::web::visit::{Visit, with_query};
use crate::web::waiting::WaitingTable;

const ROWS_PER_PAGE: usize = 25;

const BILLING: Template = Template {
    menu: Menu::Billing,
    source: include_str!("../templates/billing.html"),
};

const AT_WORK: Template = Template {
    menu: Menu::Billing,
    source: include_str!("../templates/at_work.html"),
};

#[derive(Serialize)]
struct Page<'a> {
    has_results: bool,
    /// What must be done before the documents that are due can be issued.
    lacking: Vec<Lacking>,
    to_invoice: Vec<AccountToInvoice>,
    to_invoice_paging: Paging,
    month: Field,
    date: Field,
    preview: Option<ShownPreview<'a>>,
    issued: Vec<DocumentRow>,
    issued_paging: Paging,
}

#[derive(Serialize)]
struct Lacking {
    text: String,
    address: String,
}

#[derive(Serialize)]
struct AccountToInvoice {
    month: String,
    summary: AccountSummary,
}

#[derive(Serialize)]
struct ShownPreview<'a> {
    month: &'a str,
    date: &'a str,
    reference: String,
    documents: Vec<document::Page<'a>>,
    notices: Vec<BillingNotice>,
    /// The label of the button that issues. It is empty if there is nothing to confirm.
    confirm: String,
}

/// Only billing tells such a notice, so it has no page of its own.
#[derive(Serialize)]
struct BillingNotice {
    card: Cards,
    needs_attention: bool,
    advice: Advice,
}

/// An issued document, as `documents` in `controls.html` shows it.
#[derive(Serialize)]
pub(super) struct DocumentRow {
    number: String,
    kind: &'static str,
    date: String,
    month: String,
    buyer: String,
    net: String,
    total: String,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    if visit.site.job.progress(visit.language).is_some() {
        return Ok(visit.page(AT_WORK, &())?.refreshing_if(true));
    }

    let results = visit.results()?;
    let preview = current_preview(visit, results);
    let to_invoice = accounts_to_invoice(results);
    let choices = Choices::new(visit, &to_invoice, preview.as_deref());
    let has_errors = choices.has_errors();

    let to_invoice_paging = Paging::new(visit, "to-invoice", to_invoice.len(), ROWS_PER_PAGE);
    let mut accounts = Vec::new();
    let mut all_issued = Vec::new();
    if let Some(results) = results {
        for account in to_invoice_paging.of(&to_invoice) {
            accounts.push(AccountToInvoice {
                month: visit.language.month(account.month),
                summary: visit.summary_of(account, results),
            });
        }
        all_issued.extend(results.ledger.issued());
        all_issued.reverse();
    }

    let issued_paging = Paging::new(visit, "issued", all_issued.len(), ROWS_PER_PAGE);
    let issued = issued_paging.of(&all_issued).iter();
    let page = Page {
        has_results: results.is_some(),
        lacking: lacking(visit, &to_invoice),
        to_invoice: accounts,
        to_invoice_paging,
        month: choices.month,
        date: choices.date,
        preview: preview
            .as_deref()
            .map(|preview| ShownPreview::of(preview, visit)),
        issued: issued
            .map(|document| DocumentRow::of(document, visit))
            .collect(),
        issued_paging,
    };

    let page = visit.page(BILLING, &page)?;
    if has_errors {
        return Ok(page.with_status(StatusCode::UNPROCESSABLE_ENTITY));
    }
    Ok(page)
}

/// A preview is shown only for as long as nothing that it went by has changed.
fn current_preview(visit: &Visit, results: Option<&Results>) -> Option<Arc<Preview>> {
    let preview = lock(&visit.site.preview).clone()?;
    let results = results?;
    let is_current = preview.results_digest == results.digest && visit.desk.are_current(results);
    is_current.then_some(preview)
}

/// Returns the accounts whose amount is not what was invoiced, the latest first.
fn accounts_to_invoice(results: Option<&Results>) -> Vec<&Account> {
    let accounts = results.into_iter().flat_map(Results::accounts).rev();
    accounts
        .filter(|account| !account.is_fully_invoiced())
        .collect()
}

fn lacking(visit: &Visit, to_invoice: &[&Account]) -> Vec<Lacking> {
    let desk = &visit.desk;
    let we = &desk.settings().we;
    let link = |text: String, path: &str| Lacking {
        text,
        address: visit.site.address_of(path),
    };

    let mut lacking = Vec::new();
    for table in WaitingTable::all(visit.files()) {
        let text = Phrase::new("lacks-decision").with("name", table.name.clone());
        lacking.push(link(visit.text(&text), &table.path_of_page("")));
    }
    if we.is_empty() {
        lacking.push(link(
            visit.phrase("say-who-we-are").into(),
            "/settings/desk",
        ));
    }
    if desk.lacks_billing_terms() {
        lacking.push(link(
            visit.phrase("lacks-terms").into(),
            "/settings/billing",
        ));
    }

    let mut parties = BTreeSet::new();
    for account in to_invoice {
        if account.creditor().is_some_and(|party| we.contains(&party)) {
            parties.extend(account.parties.supplier);
            parties.extend(account.parties.fsp);
        }
    }
    parties.retain(|&party| desk.lacks_billing_details(party));
    for party in parties.into_iter().take(ROWS_PER_PAGE) {
        let text = Phrase::new("lacks-details").with("name", visit.name_of(party));
        let path = with_query("/settings/party", [("number", party.to_string().as_str())]);
        lacking.push(link(visit.text(&text), &path));
    }
    lacking
}

impl<'a> ShownPreview<'a> {
    fn of(preview: &'a Preview, visit: &Visit) -> Self {
        let mut notices = Vec::new();
        let mut is_refused = !WaitingTable::all(visit.files()).is_empty();
        for notice in &preview.notices {
            is_refused |= matches!(notice.message, notice::Message::SeveralFirstMonths { .. });
            notices.push(BillingNotice {
                card: visit.cards([notice]),
                needs_attention: notice.needs_attention(),
                advice: notice.advice(visit.language),
            });
        }

        let mut confirm = String::new();
        if !preview.documents.is_empty() && !is_refused {
            let count = preview.documents.len() as u64;
            confirm = visit.text(&Phrase::new("issue-documents").with("documents", count));
        }

        let documents = preview.documents.iter();
        Self {
            month: &preview.month,
            date: &preview.date,
            reference: reference_of(&preview.documents),
            documents: documents
                .map(|waiting| document::content(waiting, visit.language))
                .collect(),
            notices,
            confirm,
        }
    }
}

impl DocumentRow {
    pub(super) fn of(document: &IssuedDocument, visit: &Visit) -> Self {
        let language = visit.language;
        Self {
            number: document.number.to_string(),
            kind: visit.phrase(document.document_type.name()),
            date: language.day(document.date),
            month: language.month(document.month),
            buyer: visit.name_of(document.buyer),
            net: language.euros(document.net()),
            total: language.euros(document.total()),
        }
    }
}

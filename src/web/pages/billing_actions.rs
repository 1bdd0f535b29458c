//! The two forms of billing: making a preview, and issuing what it showed.

use std::sync::Arc;

use super::billing;
use super::billing_choices::{date_of_issue, filter};
use crate::close::for_pages::Results;
use crate::desk::{BillOptions, RunOptions, ToeFiles};
use crate::notice::{Phrase, Step, Value};
use crate::support::error::Result;
use crate::support::mutex::lock;
use crate::web::reply::Reply;
use crate::web::site::{Message, Preview};
use crate::web::visit::Visit;
use crate::web::waiting::WaitingTable;

pub(in crate::web) fn preview(visit: &Visit) -> Result<Reply> {
    bill(visit, None)
}

pub(in crate::web) fn issue(visit: &Visit) -> Result<Reply> {
    // A table that waits may hold the very invoice that this would issue again.
    if !WaitingTable::all(visit.files()).is_empty() {
        visit
            .site
            .tell(Message::refused(visit.phrase("table-holds-billing")));
        return Ok(visit.go_to("/billing"));
    }
    bill(visit, Some(visit.value("ref").into()))
}

/// Does the job, and issues the documents if they are those with the `confirmed` reference.
fn bill(visit: &Visit, confirmed: Option<String>) -> Result<Reply> {
    let (Some(filter), Some(date)) = (filter(visit), date_of_issue(visit)) else {
        return billing::show(visit);
    };
    let month = visit.value("month").to_owned();
    let language = visit.language;

    visit.start_job("/billing", move |site, desk| {
        *lock(&site.preview) = None;

        // Billing one month works out only that month, and the other pages show them all.
        if !filter.keeps_everything() {
            desk.run_for_pages(&RunOptions {
                today: site.options.today,
                ..RunOptions::default()
            })?;
        }

        let files = ToeFiles::default().with_filter(filter);
        let options = BillOptions {
            issue: confirmed.is_some(),
            today: Some(date),
            ..BillOptions::default()
        };
        let (_, mut billed) = desk.run_and_bill(&files, &options, confirmed.as_deref())?;

        if billed.has_issued {
            let issued = billed.documents.drain(..);
            let numbers: Vec<String> = issued
                .map(|document| document.facts.number.to_string())
                .collect();
            let text = Phrase::new("documents-issued").with("numbers", numbers);
            site.tell(Message::done(text.text(language)));
        } else if confirmed.is_some() {
            site.tell(Message::refused(language.phrase("preview-changed")));
        }

        // The other notices are in the results folder, and on the other pages.
        let mut notices = billed.notices;
        notices.retain(|notice| notice.step == Some(Step::Bill) || notice.is_failure());
        if billed.has_issued && notices.is_empty() {
            return Ok(());
        }

        let out = desk.settings().out.as_deref();
        *lock(&site.preview) = Some(Arc::new(Preview {
            month,
            date: date.to_string(),
            documents: billed.documents,
            notices,
            results_digest: out.map(Results::digest_of).unwrap_or_default(),
        }));
        Ok(())
    })
}

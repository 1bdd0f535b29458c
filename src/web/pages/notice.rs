//! One notice: what it means and what to do, with the forms that do it.

use axum::http::StatusCode;
use serde::Serialize;

use super::set_aside::{SetAsideForm, toe_file_of};
use crate::accounts::Account;
use crate::close::for_pages::Results;
use crate::invoices::placement_key;
use crate::notice::{Advice, Notice, Phrase};
use crate::report::account::id_of;
use crate::report::card::Cards;
use crate::support::error::{Error, Result};
use crate::table::read::time;
use crate::web::field::Field;
use crate::web::frame::{Menu, Template};
use crate::web::reply::Reply;
use crate::web::site::Message;
use crate::web::visit::Visit;

const NOTICE: Template = Template {
    menu: Menu::Notices,
    source: include_str!("../templates/notice.html"),
};

/// Rarely, several notices share an id. The page then has each of them.
#[derive(Serialize)]
struct Page {
    id: String,
    matters: Vec<Matter>,
}

#[derive(Serialize)]
struct Matter {
    reference: String,
    status: &'static str,
    needs_attention: bool,
    is_accepted: bool,
    /// Whether its account has something to invoice.
    can_be_billed: bool,
    card: Cards,
    advice: Advice,
    /// The part of their addresses that names the notice's month and its account, or nothing.
    month: String,
    account: String,
    /// A form that does not apply to the notice is `None`.
    accept: Option<AcceptForm>,
    month_of_invoice: Option<Field>,
    set_aside: Option<SetAsideForm>,
}

#[derive(Serialize)]
struct AcceptForm {
    reason: Field,
    by: Field,
}

/// What is wrong with a field of the form that was sent.
#[derive(Default)]
struct Errors {
    reason: &'static str,
    month: &'static str,
}

pub(in crate::web) fn show(visit: &Visit) -> Result<Reply> {
    render(visit, &Errors::default())
}

pub(in crate::web) fn accept(visit: &Visit) -> Result<Reply> {
    let Some(notice) = as_it_was_shown(visit)? else {
        return has_changed(visit);
    };
    if notice.accepted.is_some() {
        visit
            .site
            .tell(Message::refused(visit.phrase("accepted-already")));
        return Ok(visit.go_to(&format!("/notices/{}", notice.id())));
    }
    let reason = visit.value("reason");
    if reason.is_empty() {
        let errors = Errors {
            reason: visit.phrase("reason-missing"),
            ..Errors::default()
        };
        return Ok(render(visit, &errors)?.with_status(StatusCode::UNPROCESSABLE_ENTITY));
    }

    // The desk holds the reference to the notice once more, under the lock.
    let references = [notice.reference()];
    let accepted = match visit.value("by") {
        "" => visit.desk.accept(&references, reason),
        name => visit.desk.accept_by(&references, reason, name),
    };
    match accepted {
        Ok(_) => Ok(visit.done(visit.phrase("notice-accepted"), "/")),
        Err(error) => has_failed(visit, &error),
    }
}

pub(in crate::web) fn undo(visit: &Visit) -> Result<Reply> {
    let Some(notice) = as_it_was_shown(visit)? else {
        return has_changed(visit);
    };

    if notice.accepted.is_some()
        && let Err(error) = visit.desk.reopen(&[notice.reference()])
    {
        return has_failed(visit, &error);
    }
    let path = format!("/notices/{}", notice.id());
    Ok(visit.done(visit.phrase("notice-reopened"), &path))
}

pub(in crate::web) fn place_invoice(visit: &Visit) -> Result<Reply> {
    let editor = visit.files().editor()?;
    let Some(key) = as_it_was_shown(visit)?.and_then(placement_key) else {
        return has_changed(visit);
    };
    let Some(month) = time::month(visit.value("month")) else {
        let errors = Errors {
            month: visit.phrase("wrong-month"),
            ..Errors::default()
        };
        return Ok(render(visit, &errors)?.with_status(StatusCode::UNPROCESSABLE_ENTITY));
    };

    editor.place_invoice(&key, month)?;
    let placed = Phrase::new("invoice-placed").with("month", visit.language.month(month));
    Ok(visit.done(visit.text(&placed), "/"))
}

/// Returns the notice that a form was about, unless it has changed since the form was shown.
fn as_it_was_shown(visit: &Visit) -> Result<Option<&Notice>> {
    let Some(results) = visit.results()? else {
        return Ok(None);
    };
    let mut notices = results.notices.iter();
    Ok(notices.find(|notice| notice.reference() == visit.value("ref")))
}

fn has_changed(visit: &Visit) -> Result<Reply> {
    visit
        .site
        .tell(Message::refused(visit.phrase("notice-changed")));
    Ok(show(visit)?.with_status(StatusCode::CONFLICT))
}

/// A run may have ended while the form waited for the lock, so the notice is looked at anew.
fn has_failed(visit: &Visit, error: &Error) -> Result<Reply> {
    let visit = visit.anew()?;
    if as_it_was_shown(&visit)?.is_none() {
        return has_changed(&visit);
    }

    visit
        .site
        .tell(Message::failed(visit.phrase("nothing-changed"), error));
    Ok(show(&visit)?.with_status(StatusCode::CONFLICT))
}

fn render(visit: &Visit, errors: &Errors) -> Result<Reply> {
    let id = visit.value("id");
    let Some(results) = visit.results()? else {
        return visit.not_found();
    };

    let mut matters = Vec::new();
    for notice in results.notices.iter().filter(|notice| notice.id() == id) {
        matters.push(Matter::of(notice, visit, results, errors));
    }
    if matters.is_empty() {
        return visit.not_found();
    }

    let id = id.into();
    visit.page(NOTICE, &Page { id, matters })
}

impl Matter {
    fn of(notice: &Notice, visit: &Visit, results: &Results, errors: &Errors) -> Self {
        let is_accepted = notice.accepted.is_some();
        let status = if is_accepted {
            "accepted"
        } else if notice.needs_attention() {
            "needs-attention"
        } else {
            "for-your-information"
        };

        let month = notice
            .month
            .filter(|month| results.months.contains_key(month));
        let account = month.and_then(|month| results.account(month, notice.subject()?));
        let can_be_accepted = notice.can_be_accepted() && !is_accepted;
        let is_to_invoice = |account: &Account| account.is_priced() && !account.is_fully_invoiced();
        let has_no_month = placement_key(notice).is_some();

        Self {
            reference: notice.reference(),
            status: visit.phrase(status),
            needs_attention: notice.needs_attention(),
            is_accepted,
            can_be_billed: notice.needs_attention() && account.is_some_and(is_to_invoice),
            card: visit.cards([notice]),
            advice: notice.advice(visit.language),
            month: month.map(|month| month.to_string()).unwrap_or_default(),
            account: account.map(id_of).unwrap_or_default(),
            accept: can_be_accepted.then(|| AcceptForm::new(visit, errors)),
            month_of_invoice: has_no_month.then(|| month_field(visit, errors)),
            set_aside: toe_file_of(notice).map(|path| SetAsideForm::new(visit, path)),
        }
    }
}

impl AcceptForm {
    fn new(visit: &Visit, errors: &Errors) -> Self {
        let mut reason =
            Field::new(visit, "reason", visit.phrase("reason")).hint(visit.phrase("reason-hint"));
        reason.error = errors.reason.into();

        let by =
            Field::new(visit, "by", visit.phrase("your-name")).hint(visit.phrase("your-name-hint"));
        Self { reason, by }
    }
}

fn month_field(visit: &Visit, errors: &Errors) -> Field {
    let mut field = Field::new(visit, "month", visit.phrase("month-of-delivery"))
        .hint(visit.phrase("month-hint"));
    field.error = errors.month.into();
    field
}

//! Every page and every form, with the function that answers it.

use std::sync::Arc;

use axum::http::StatusCode;
use axum::routing::{MethodRouter, get};
use axum::{Router, middleware};

use super::guard::{self, Guard};
use super::handlers::{form, form_with_files, page, repeatable_form};
use super::pages::settings::{self, Contract, Index, OwnDesk, Party, Terms, edit};
use super::pages::{
    account, billing, billing_actions, demo, downloads, files, language, month, notice, notices,
    overview, placements, set_aside, table, table_actions,
};
use super::site::{DEMO_BASE, Site};
use super::visit::Visit;

/// Returns the routes of both desks, behind the guard.
pub(super) fn all(site: Arc<Site>, guard: Arc<Guard>) -> Router {
    let demo_site = Arc::new(Site::demo_beside(&site));
    let demo_routes = of_a_desk().route("/revise", form(demo::revise));

    of_a_desk()
        .route("/try", repeatable_form(demo::set_up))
        // A browser asks for this by itself, and a page in answer would use up the messages.
        .route("/favicon.ico", get(StatusCode::NO_CONTENT))
        .fallback(page(Visit::not_found))
        .with_state(site)
        .nest(DEMO_BASE, demo_routes.with_state(demo_site))
        .layer(middleware::from_fn_with_state(guard, guard::check))
}

/// A `page` changes nothing. Whatever changes something is a `form`.
#[rustfmt::skip]
fn of_a_desk() -> Router<Arc<Site>> {
    Router::new()
        .route("/", page(overview::show))
        .route("/run", repeatable_form(overview::run))
        .route("/language", repeatable_form(language::choose))
        .route("/months/{month}", page(month::show))
        .route("/months/{month}/report.html", page(downloads::report))
        .route("/months/{month}/workbook.xlsx", page(downloads::workbook))
        .route("/months/{month}/disputes/{party}", page(downloads::dispute_sheet))
        .route("/accounts/{month}/{supplier}/{fsp}", page(account::show))
        .route("/notices", page(notices::show))
        .route("/notices/{id}", page(notice::show))
        .route("/notices/{id}/accept", form(notice::accept))
        .route("/notices/{id}/undo", form(notice::undo))
        .route("/notices/{id}/place", form(notice::place_invoice))
        .route("/files", page(files::show))
        .route("/files/add/{kind}", form_with_files(files::add, files::refuse_too_large))
        .route("/files/set-aside", page(set_aside::show).merge(form(set_aside::add)))
        .route("/files/set-aside/undo", form(set_aside::undo))
        .route("/files/table", page(table::show).merge(form(table_actions::put_to_use)))
        .route("/files/table/remove", form(table_actions::remove))
        .route("/files/placements/undo", form(placements::undo))
        .route("/settings", page(settings::show))
        .route("/settings/desk", settings_page::<OwnDesk>())
        .route("/settings/party", settings_page::<Party>())
        .route("/settings/billing", settings_page::<Terms>())
        .route("/settings/index", settings_page::<Index>())
        .route("/settings/contracts/{contract}", settings_page::<Contract>())
        .route("/settings/contracts/{contract}/up", form(settings::move_contract_up))
        .route("/settings/contracts/{contract}/remove", form(settings::remove_contract))
        .route("/billing", page(billing::show))
        .route("/billing/preview", repeatable_form(billing_actions::preview))
        .route("/billing/issue", form(billing_actions::issue))
        .route("/issued/{name}", page(downloads::document))
}

fn settings_page<P: edit::SettingsPage>() -> MethodRouter<Arc<Site>> {
    page(edit::show::<P>).merge(form(edit::save::<P>))
}

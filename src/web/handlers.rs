//! How a request reaches the function that answers it.

use std::sync::Arc;

use axum::extract::{DefaultBodyLimit, FromRequest, Multipart, RawPathParams, Request, State};
use axum::http::header::{ACCEPT_LANGUAGE, CONTENT_LENGTH};
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get, post};
use axum::{Form, RequestExt};

use super::reply::Reply;
use super::site::Site;
use super::upload::{self, LARGEST_UPLOAD, UploadFailure};
use super::visit::{Sent, Visit};
use crate::desk::{Desk, Settings};
use crate::support::atomic::folder_of;
use crate::support::error::Result;
use crate::support::hash::{Fingerprint, sha256_of_file};
use crate::support::mutex::lock;

/// A function under `pages/`. It may read files and wait, so it gets a thread of its own.
type Answer = fn(&Visit) -> Result<Reply>;

pub(super) fn page(answer: Answer) -> MethodRouter<Arc<Site>> {
    get(
        async move |State(site): State<Arc<Site>>, mut request: Request| {
            let sent = read_address(&site, &mut request).await;
            respond(site, sent, answer).await
        },
    )
}

/// A form that acts once, however often the browser sends it.
pub(super) fn form(answer: Answer) -> MethodRouter<Arc<Site>> {
    post(async move |State(site), request: Request| {
        let path = request.uri().path().to_owned();
        let act = move |visit: &Visit| act_once(visit, &path, answer);
        respond_to_form(site, request, act).await
    })
}

/// A form that does no harm if it acts twice.
pub(super) fn repeatable_form(answer: Answer) -> MethodRouter<Arc<Site>> {
    post(async move |State(site), request| respond_to_form(site, request, answer).await)
}

fn act_once(visit: &Visit, path: &str, answer: Answer) -> Result<Reply> {
    let mut digest = Fingerprint::default();
    digest.add(&(path, &visit.sent.values));
    for upload in &visit.sent.uploads {
        let content = sha256_of_file(upload).ok();
        digest.add_debug(&(upload.file_name(), content));
    }

    let mut forms_sent = lock(&visit.site.forms_sent);
    if let Some(address) = forms_sent.get(&digest.text()) {
        return Ok(Reply::GoTo(address.clone()));
    }

    // A form that was refused is shown again, and has not acted.
    let reply = answer(visit)?;
    if let Reply::GoTo(address) = &reply {
        forms_sent.insert(digest.text(), address.clone());
    }
    Ok(reply)
}

/// A form with files, which acts once. `refusal` answers one that is over the limit.
pub(super) fn form_with_files(answer: Answer, refusal: Answer) -> MethodRouter<Arc<Site>> {
    post(async move |State(site), request| receive_files(site, request, answer, refusal).await)
        .layer(DefaultBodyLimit::max(LARGEST_UPLOAD))
}

async fn receive_files(
    site: Arc<Site>,
    mut request: Request,
    answer: Answer,
    refusal: Answer,
) -> Response {
    let path = request.uri().path().to_owned();
    let mut sent = read_address(&site, &mut request).await;

    if stated_length(&request) > LARGEST_UPLOAD {
        // A browser shows no answer until it has sent everything.
        tokio::spawn(upload::discard(request.into_body()));
        return respond(site, sent, refusal).await;
    }

    let form = match Multipart::from_request(request, &()).await {
        Ok(form) => form,
        Err(rejection) => return rejection.into_response(),
    };
    match upload::receive(form, folder_of(&site.settings_path), &mut sent).await {
        Ok(folder) => {
            let add = move |visit: &Visit| {
                let reply = act_once(visit, &path, answer);
                drop(folder);
                reply
            };
            respond(site, sent, add).await
        }
        Err(UploadFailure::TooLarge) => respond(site, sent, refusal).await,
        Err(UploadFailure::Other(error)) => respond(site, sent, |_| Err(error)).await,
    }
}

fn stated_length(request: &Request) -> usize {
    let header = request.headers().get(CONTENT_LENGTH);
    let text = header.and_then(|header| header.to_str().ok());
    text.and_then(|text| text.parse().ok()).unwrap_or(0)
}

async fn respond_to_form(
    site: Arc<Site>,
    mut request: Request,
    answer: impl FnOnce(&Visit) -> Result<Reply> + Send + 'static,
) -> Response {
    let mut sent = read_address(&site, &mut request).await;
    match Form::<Vec<(String, String)>>::from_request(request, &()).await {
        Ok(Form(values)) => sent.values.extend(values),
        Err(rejection) => return rejection.into_response(),
    }
    respond(site, sent, answer).await
}

async fn read_address(site: &Site, request: &mut Request) -> Sent {
    let mut sent = Sent::default();
    if let Ok(parts) = request.extract_parts::<RawPathParams>().await {
        for (name, value) in &parts {
            sent.values.push((name.into(), value.into()));
        }
    }

    let uri = request.uri();
    let query = uri.query().unwrap_or_default();
    let pairs = form_urlencoded::parse(query.as_bytes());
    sent.values.extend(pairs.into_owned());

    // The address of a form cannot be opened again.
    sent.address = site.address_of("/");
    if request.method() != Method::POST {
        sent.address = site.address_of(uri.path());
        sent.address
            .extend(uri.query().map(|query| format!("?{query}")));
    }

    let languages = request.headers().get(ACCEPT_LANGUAGE);
    let languages = languages.and_then(|header| header.to_str().ok());
    let mut words = languages.unwrap_or_default().split([',', ';', '-']);
    sent.preferred_language = words.find_map(|word| word.parse().ok());
    sent
}

async fn respond(
    site: Arc<Site>,
    sent: Sent,
    answer: impl FnOnce(&Visit) -> Result<Reply> + Send + 'static,
) -> Response {
    let reply = tokio::task::spawn_blocking(move || {
        if site.is_demo() && !site.settings_path.exists() {
            return Reply::GoTo("/".into());
        }

        match site.desk() {
            Ok(desk) => {
                let visit = Visit::new(site, desk, sent);
                answer(&visit).unwrap_or_else(|error| visit.failure(&error))
            }
            Err(error) => Visit::new(site, Desk::new(Settings::default()), sent).failure(&error),
        }
    });

    match reply.await {
        Ok(reply) => reply.into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

//! Letting in only the browser that has the secret, and only from flextoe's own pages.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use axum::extract::{Request, State};
use axum::http::header::{CONTENT_SECURITY_POLICY, COOKIE, HOST, ORIGIN, SET_COOKIE};
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode};
use axum::middleware::Next;
use axum::response::{Html, IntoResponse, Redirect, Response};
use subtle::ConstantTimeEq;

use super::random::random_name;
use super::reply::STRICTEST_POLICY;
use crate::support::error::Result;

/// The page for whoever is refused. It is the same for all, and says nothing of the desk.
const REFUSAL: &str = include_str!("templates/refusal.html");

/// Every response has these. With `no-referrer`, a browser would hide the origin of our own forms.
const HEADERS: [(&str, &str); 6] = [
    ("cache-control", "no-store"),
    ("cross-origin-opener-policy", "same-origin"),
    ("cross-origin-resource-policy", "same-origin"),
    ("referrer-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("x-frame-options", "DENY"),
];

/// What tells the user's own requests from all others.
pub(super) struct Guard {
    port: u16,
    secret: String,
    /// This opens the desk as the secret does, but only once.
    ticket: String,
    is_ticket_used: AtomicBool,
}

impl Guard {
    pub(super) fn new(port: u16) -> Result<Self> {
        Ok(Self {
            port,
            secret: random_name()?,
            ticket: random_name()?,
            is_ticket_used: AtomicBool::new(false),
        })
    }

    pub(super) fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?secret={}", self.port, self.secret)
    }

    pub(super) fn address_for_one_visit(&self) -> String {
        format!("http://127.0.0.1:{}/?secret={}", self.port, self.ticket)
    }

    /// A site whose name is made to point at this machine sends its own name.
    fn is_own_host(&self, host: &str) -> bool {
        const PORT_OF_HTTP: &str = "80";

        let (name, port) = host.split_once(':').unwrap_or((host, PORT_OF_HTTP));
        matches!(name, "127.0.0.1" | "localhost") && port == self.port.to_string()
    }

    fn opens_with(&self, offered: &str) -> bool {
        if are_equal(offered, &self.ticket) {
            return !self.is_ticket_used.swap(true, Ordering::SeqCst);
        }
        are_equal(offered, &self.secret)
    }

    /// A browser keeps one set of cookies for all ports, so two desks need two names.
    fn start_of_cookie(&self) -> String {
        format!("flextoe-{}=", self.port)
    }

    fn has_cookie(&self, headers: &HeaderMap) -> bool {
        let start = self.start_of_cookie();
        for line in headers.get_all(COOKIE) {
            let line = String::from_utf8_lossy(line.as_bytes());
            let cookies = line.split(';').map(str::trim);
            let mut values = cookies.filter_map(|cookie| cookie.strip_prefix(&start));
            if values.any(|value| are_equal(value, &self.secret)) {
                return true;
            }
        }
        false
    }

    /// Sets the cookie, and takes the secret out of the address bar.
    fn let_in(&self) -> Response {
        let start = self.start_of_cookie();
        let cookie = format!("{start}{}; HttpOnly; SameSite=Strict; Path=/", self.secret);
        ([(SET_COOKIE, cookie)], Redirect::to("/")).into_response()
    }

    /// Returns the answer to a request that may not reach the pages.
    fn stop(&self, request: &Request) -> Option<Response> {
        let refusal = || Some((StatusCode::FORBIDDEN, Html(REFUSAL)).into_response());
        let headers = request.headers();

        let host = text_of(headers, HOST.as_str()).unwrap_or_default();
        if !self.is_own_host(host) {
            return refusal();
        }

        let only_reads = matches!(*request.method(), Method::GET | Method::HEAD);
        let query = request.uri().query().unwrap_or_default();
        if only_reads
            && let Some(offered) = query.strip_prefix("secret=")
            && self.opens_with(offered)
        {
            return Some(self.let_in());
        }

        if !self.has_cookie(headers) || !(only_reads || is_from_own_page(headers, host)) {
            return refusal();
        }
        None
    }
}

/// Answers a request by the pages or by a refusal, and adds the headers that every response has.
pub(super) async fn check(
    State(guard): State<Arc<Guard>>,
    request: Request,
    pages: Next,
) -> Response {
    let mut response = match guard.stop(&request) {
        Some(response) => response,
        None => pages.run(request).await,
    };

    let headers = response.headers_mut();
    for (name, value) in HEADERS {
        headers.insert(name, HeaderValue::from_static(value));
    }
    let policy = headers.entry(CONTENT_SECURITY_POLICY);
    policy.or_insert(HeaderValue::from_static(STRICTEST_POLICY));
    response
}

/// A page on another port of this machine is of the same site, so it would get the cookie sent.
fn is_from_own_page(headers: &HeaderMap, host: &str) -> bool {
    let origin = text_of(headers, ORIGIN.as_str());
    let site = text_of(headers, "sec-fetch-site");

    let is_own_origin = |origin: &str| origin.strip_prefix("http://") == Some(host);
    let says_where_from = origin.is_some() || site.is_some();
    says_where_from
        && origin.is_none_or(is_own_origin)
        && site.is_none_or(|site| site == "same-origin")
}

/// A header that is no text counts as empty, and not as absent.
fn text_of<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    Some(headers.get(name)?.to_str().unwrap_or_default())
}

fn are_equal(offered: &str, secret: &str) -> bool {
    offered.as_bytes().ct_eq(secret.as_bytes()).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ticket_opens_once_and_the_secret_always() {
        let guard = Guard::new(8305).unwrap();
        assert_ne!(guard.ticket, guard.secret);

        assert!(guard.opens_with(&guard.ticket));
        assert!(!guard.opens_with(&guard.ticket));
        assert!(guard.opens_with(&guard.secret) && guard.opens_with(&guard.secret));
    }
}

//! Calls a meter vendor's API, with the credentials on every request.

use std::cell::Cell;

use secrecy::{ExposeSecret, SecretString};

use super::oauth::Login;
use super::reply::Reply;
use super::server::{Request, RequestBody, Server};
use super::url::encode_query;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::printable;

/// A vendor's server, and the credentials that it asks for.
pub(crate) struct Api {
    server: Server,
    subscription_key: Option<SecretString>,
    login: Option<Login>,
    /// Tells the user what to check when the server refuses access.
    access_help: &'static str,
    login_failed: Cell<bool>,
}

impl Api {
    /// A vendor asks for a subscription key, a login, or both. `access_help` tells the user what
    /// to check when the server refuses access.
    pub(crate) fn new(
        server: Server,
        subscription_key: Option<SecretString>,
        login: Option<Login>,
        access_help: &'static str,
    ) -> Self {
        if let Some(key) = &subscription_key {
            server.redact(key);
        }

        Self {
            server,
            subscription_key,
            login,
            access_help,
            login_failed: Cell::new(false),
        }
    }

    /// Whether further calls are pointless, because the login failed or the server is silent.
    pub(crate) fn is_down(&self) -> bool {
        self.login_failed.get() || self.server.is_unreachable()
    }

    /// Sends a GET, and returns the body of the reply. A status other than 2xx is an error.
    pub(crate) fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<String> {
        let reply = self.call(&with_query(path, query), None)?;
        self.successful_body(path, &reply)
    }

    /// Works like [`Self::get`], but returns `None` if the vendor has no answer: the status is
    /// 404, or the body is empty or `null`.
    pub(crate) fn get_optional(
        &self,
        path: &str,
        query: &[(&str, &str)],
    ) -> Result<Option<String>> {
        let reply = self.call(&with_query(path, query), None)?;
        if reply.status == 404 {
            return Ok(None);
        }

        let body = self.successful_body(path, &reply)?;
        if matches!(body.trim(), "" | "null") {
            return Ok(None);
        }
        Ok(Some(body))
    }

    /// Sends a POST, and returns the body of the reply. A status other than 2xx is an error.
    pub(crate) fn post(&self, path: &str, json: &serde_json::Value) -> Result<String> {
        let body = RequestBody {
            content_type: "application/json",
            text: &json.to_string(),
        };
        let reply = self.call(path, Some(body))?;
        self.successful_body(path, &reply)
    }

    /// Returns the reply, whatever its status. After a 401 it tries once more, with a new token.
    fn call(&self, path: &str, body: Option<RequestBody<'_>>) -> Result<Reply> {
        let Some(login) = &self.login else {
            return self.send(path, body, None);
        };
        let note_failure = |_: &Error| self.login_failed.set(true);

        let token = login.token(&self.server).inspect_err(note_failure)?;
        let reply = self.send(path, body, Some(&token))?;
        if reply.status != 401 {
            return Ok(reply);
        }

        let token = login.new_token(&self.server).inspect_err(note_failure)?;
        self.send(path, body, Some(&token))
    }

    /// Sends one request, with the headers that every call has.
    fn send(
        &self,
        path: &str,
        body: Option<RequestBody<'_>>,
        token: Option<&SecretString>,
    ) -> Result<Reply> {
        let authorization = token.map(|token| format!("Bearer {}", token.expose_secret()));

        let mut headers = vec![
            ("Accept", "application/json"),
            ("Cache-Control", "no-cache"),
        ];
        if let Some(authorization) = &authorization {
            headers.push(("Authorization", authorization));
        }
        if let Some(key) = &self.subscription_key {
            headers.push(("Ocp-Apim-Subscription-Key", key.expose_secret()));
        }

        self.server.send(&Request {
            path,
            headers: &headers,
            body,
        })
    }

    /// Returns the body if the status is 2xx, and otherwise an error that quotes the server.
    fn successful_body(&self, path: &str, reply: &Reply) -> Result<String> {
        let body = reply.text();
        if (200..300).contains(&reply.status) {
            return Ok(body.into_owned());
        }

        let mut message = format!("{} gave HTTP {}", printable(path), reply.status);
        let excerpt = self.server.excerpt(&body);
        if !excerpt.is_empty() {
            message = format!("{message}: {excerpt}");
        }

        Err(match reply.status {
            300..=399 => Error::new(ErrorKind::Network, message)
                .help("redirects are not followed; check api_url"),
            401 | 403 => Error::new(ErrorKind::Access, message).help(self.access_help),
            _ => Error::new(ErrorKind::Network, message)
                .help("check the arguments, api_url and the API version"),
        })
    }
}

fn with_query(path: &str, query: &[(&str, &str)]) -> String {
    if query.is_empty() {
        return path.into();
    }
    format!("{path}?{}", encode_query(query))
}

//! A vendor's API: its server, with the credentials on every call.

use std::cell::Cell;

use secrecy::{ExposeSecret, SecretString};

use super::oauth::Login;
use super::server::{Content, Reply, Server, form};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::printable;

pub(crate) struct Api {
    server: Server,
    key: Option<SecretString>,
    login: Option<Login>,
    /// What to check when access is refused.
    denied: &'static str,
    login_failed: Cell<bool>,
}

impl Api {
    pub(crate) fn new(
        server: Server,
        key: Option<SecretString>,
        login: Option<Login>,
        denied: &'static str,
    ) -> Self {
        key.iter().for_each(|key| server.hide(key));
        Self {
            server,
            key,
            login,
            denied,
            login_failed: Cell::new(false),
        }
    }

    /// Whether further calls are pointless.
    pub(crate) fn is_down(&self) -> bool {
        self.login_failed.get() || self.server.is_unreachable()
    }

    /// The reply, whatever its status. On 401 the token is renewed once.
    pub(crate) fn call(
        &self,
        path: &str,
        query: &[(&str, &str)],
        content: Content<'_>,
    ) -> Result<Reply> {
        let path = if query.is_empty() {
            path.into()
        } else {
            format!("{path}?{}", form(query))
        };
        let mut renewed = false;
        loop {
            let token = self
                .login
                .as_ref()
                .map(|login| login.token(renewed, &self.server))
                .transpose();
            let bearer = token
                .inspect_err(|_| self.login_failed.set(true))?
                .map(|token| format!("Bearer {}", token.expose_secret()));
            let mut headers = vec![
                ("Accept", "application/json"),
                ("Cache-Control", "no-cache"),
            ];
            headers.extend(bearer.as_deref().map(|bearer| ("Authorization", bearer)));
            headers.extend(
                self.key
                    .as_ref()
                    .map(|key| ("Ocp-Apim-Subscription-Key", key.expose_secret())),
            );
            match self.server.send(&path, &headers, content)? {
                Reply { status: 401, .. } if self.login.is_some() && !renewed => renewed = true,
                reply => return Ok(reply),
            }
        }
    }

    /// The body of a successful reply.
    pub(crate) fn accept(&self, path: &str, reply: Reply) -> Result<String> {
        let (status, body) = (reply.status, reply.body().into_owned());
        let (kind, help) = match status {
            200..300 => return Ok(body),
            300..=399 => (
                ErrorKind::Network,
                "redirects are not followed; check api_url",
            ),
            401 | 403 => (ErrorKind::Access, self.denied),
            _ => (
                ErrorKind::Network,
                "check the arguments, api_url and the API version",
            ),
        };
        let said = Some(self.server.excerpt(&body))
            .filter(|said| !said.is_empty())
            .map(|said| format!(": {said}"));
        Err(Error::new(
            kind,
            format!(
                "{} gave HTTP {status}{}",
                printable(path),
                said.unwrap_or_default()
            ),
        )
        .help(help))
    }

    pub(crate) fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<String> {
        self.accept(path, self.call(path, query, None)?)
    }

    /// `None` for a 404 or an empty body, which are no answer.
    pub(crate) fn get_any(&self, path: &str, query: &[(&str, &str)]) -> Result<Option<String>> {
        let reply = self.call(path, query, None)?;
        if reply.status == 404 {
            return Ok(None);
        }
        let body = self.accept(path, reply)?;
        Ok((!["", "null"].contains(&body.trim())).then_some(body))
    }

    pub(crate) fn post(&self, path: &str, json: &serde_json::Value) -> Result<String> {
        self.accept(
            path,
            self.call(path, &[], Some(("application/json", &json.to_string())))?,
        )
    }
}

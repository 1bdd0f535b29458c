//! The one way to a vendor: verified TLS, time-outs, retries, and no credential in a message or to another host.

use std::cell::{Cell, RefCell};
use std::io::Read;
use std::net::IpAddr;
use std::time::Duration;

use chrono::{DateTime, Utc};
use secrecy::{ExposeSecret, SecretString};
use serde::de::IgnoredAny;
use ureq::http::{Response, Uri};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, Body};

use super::oauth::Login;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{join, printable, shorten};

const LARGEST_REPLY: u64 = 64 << 20;
const ATTEMPTS: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);
/// After so many calls in a row that failed every attempt, the service counts as down.
const FAILURES_WHEN_DOWN: u32 = 5;

pub(super) fn encode(text: &str) -> String {
    let byte = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._~*".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    text.bytes().map(byte).collect::<Vec<String>>().concat()
}

pub(super) fn form(pairs: &[(&str, &str)]) -> String {
    join(pairs.iter().map(|(name, value)| format!("{name}={}", encode(value))), "&")
}

/// A secret from the environment, checked to fit in a header.
pub(super) fn secret(value: Option<&SecretString>, variable: &str) -> Result<SecretString> {
    match value.map(|value| value.expose_secret().trim()) {
        None | Some("") => Err(Error::input(format!("{variable} is not set"))
            .help("put the secret from the vendor's portal in that variable")),
        Some(text) if text.contains(char::is_control) => {
            Err(Error::input(format!("{variable} holds a line break")).help("set it again"))
        }
        Some(text) => Ok(text.into()),
    }
}

pub(super) fn setting<'a>(value: &'a Option<String>, section: &str, key: &str) -> Result<&'a str> {
    value.as_deref().filter(|value| !value.is_empty()).ok_or_else(|| {
        Error::input(format!("the setting {key} is missing"))
            .help(format!("add it under [{section}] in flextoe.toml; `flextoe init` shows how"))
    })
}

/// One server. Redirects are never followed, so credentials go nowhere else.
pub(super) struct Server {
    pub(super) url: String,
    agent: Agent,
    /// What to strike from any text that the server sends back.
    secrets: RefCell<Vec<SecretString>>,
}

pub(super) struct Reply {
    pub(super) status: u16,
    pub(super) body: String,
}

/// The type and content of a POST.
pub(super) type Content<'a> = Option<(&'static str, &'a str)>;

impl Server {
    pub(super) fn new(url: &str, setting: &str) -> Result<Self> {
        let refuse = |why: &str| {
            Error::input(format!("{setting} {why}"))
                .help("write it like https://host/path; plain http is for loopback only")
        };
        let uri: Uri = url.trim().parse().map_err(|_| refuse("is no URL"))?;
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback =
            host == "localhost" || host.parse::<IpAddr>().is_ok_and(|address| address.is_loopback());
        match uri.scheme_str() {
            _ if url.contains('@') => return Err(refuse("holds a user name")),
            Some("https") => {}
            Some("http") if is_loopback => {}
            _ => return Err(refuse("does not start with https://")),
        }
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .tls_config(TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).build())
            .user_agent(concat!("flextoe/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_per_read(Some(Duration::from_secs(90)))
            .timeout_global(Some(Duration::from_secs(300)));
        // A proxy would see the credentials of a plain connection.
        let config = if is_loopback { config.proxy(None) } else { config };
        Ok(Self {
            url: url.trim().trim_end_matches('/').into(),
            agent: config.build().into(),
            secrets: RefCell::default(),
        })
    }

    pub(super) fn hide(&self, secret: &SecretString) {
        self.secrets.borrow_mut().extend([secret.clone(), encode(secret.expose_secret()).into()]);
    }

    /// The start of a text from the server, fit for a message.
    pub(super) fn excerpt(&self, text: &str) -> String {
        let hidden =
            self.secrets.borrow().iter().fold(text.replace("\\/", "/"), |text, secret| {
                text.replace(secret.expose_secret(), "[secret]")
            });
        printable(&shorten(&join(hidden.split_whitespace(), " "), 400)).into()
    }

    /// Tries again after a lost connection, a cut reply, 429 and 5xx. Any other status is the caller's to judge.
    pub(super) fn send(&self, path: &str, headers: &[(&str, &str)], content: Content<'_>) -> Result<Reply> {
        let (url, mut attempt) = (format!("{}{path}", self.url), 0);
        let shown = url.split('?').next().unwrap_or_default();
        let fail = |problem: String, help: &str| {
            Err(Error::new(ErrorKind::Network, format!("{shown}: {problem}")).help(help))
        };
        loop {
            let (problem, asked) = match self.once(&url, headers, content) {
                Err(ureq::Error::BodyExceedsLimit(_)) => {
                    return fail("the reply is larger than 64 MiB".into(), "ask for a shorter period");
                }
                Err(cause) if cause.to_string().to_lowercase().contains("certificate") => {
                    return fail(
                        cause.to_string(),
                        "the server is not trusted; behind a company proxy, add its root certificate to the system's",
                    );
                }
                Err(cause) => (self.excerpt(&cause.to_string()), None),
                Ok((Reply { status: status @ (408 | 429 | 500..), body }, asked)) => {
                    (format!("HTTP {status} {}", self.excerpt(&body)), asked)
                }
                Ok((Reply { status: 200, body }, _))
                    if serde_json::from_str::<IgnoredAny>(&body).is_err() =>
                {
                    ("the reply is cut short, or no JSON".into(), None)
                }
                Ok((reply, _)) => return Ok(reply),
            };
            attempt += 1;
            let pause = asked.unwrap_or(FIRST_PAUSE * 2_u32.pow(attempt - 1));
            if attempt == ATTEMPTS || pause > LONGEST_PAUSE {
                return fail(
                    format!("{problem} (attempt {attempt})"),
                    "try again later; check the network and HTTPS_PROXY if it stays so",
                );
            }
            std::thread::sleep(pause);
        }
    }

    /// The reply, and the pause that it asks for.
    fn once(
        &self,
        url: &str,
        headers: &[(&str, &str)],
        content: Content<'_>,
    ) -> Result<(Reply, Option<Duration>), ureq::Error> {
        let response: Response<Body> = match content {
            None => headers
                .iter()
                .fold(self.agent.get(url), |request, (name, value)| request.header(*name, *value))
                .call(),
            Some((kind, body)) => headers
                .iter()
                .fold(self.agent.post(url), |request, (name, value)| request.header(*name, *value))
                .content_type(kind)
                .send(body),
        }?;
        let asked =
            response.headers().get("Retry-After").and_then(|value| value.to_str().ok()).and_then(|text| {
                let until = || {
                    Some(
                        (DateTime::parse_from_rfc2822(text).ok()?.to_utc() - Utc::now())
                            .to_std()
                            .unwrap_or_default(),
                    )
                };
                text.trim().parse().ok().map(Duration::from_secs).or_else(until)
            });
        let (status, mut bytes) = (response.status().as_u16(), Vec::new());
        if response.into_body().into_reader().take(LARGEST_REPLY + 1).read_to_end(&mut bytes)? as u64
            > LARGEST_REPLY
        {
            return Err(ureq::Error::BodyExceedsLimit(LARGEST_REPLY));
        }
        Ok((Reply { status, body: encoding_rs::UTF_8.decode(&bytes).0.into_owned() }, asked))
    }
}

/// A vendor's API with its credentials.
pub(super) struct Api {
    server: Server,
    key: Option<SecretString>,
    login: Option<Login>,
    /// What to check when access is refused.
    denied: &'static str,
    failures: Cell<u32>,
}

impl Api {
    pub(super) fn new(
        server: Server,
        key: Option<SecretString>,
        login: Option<Login>,
        denied: &'static str,
    ) -> Self {
        key.iter().for_each(|key| server.hide(key));
        Self { server, key, login, denied, failures: Cell::new(0) }
    }

    /// Whether further calls are pointless.
    pub(super) fn is_down(&self) -> bool {
        self.failures.get() >= FAILURES_WHEN_DOWN
    }

    /// The reply, whatever its status. On 401 the token is renewed once.
    pub(super) fn call(&self, path: &str, query: &[(&str, &str)], content: Content<'_>) -> Result<Reply> {
        let path = if query.is_empty() { path.into() } else { format!("{path}?{}", form(query)) };
        let mut renewed = false;
        loop {
            let token = self.login.as_ref().map(|login| login.token(renewed, &self.server)).transpose();
            let bearer = token
                .inspect_err(|_| self.failures.set(FAILURES_WHEN_DOWN))?
                .map(|token| format!("Bearer {}", token.expose_secret()));
            let mut headers = vec![("Accept", "application/json"), ("Cache-Control", "no-cache")];
            headers.extend(bearer.as_deref().map(|bearer| ("Authorization", bearer)));
            headers.extend(self.key.as_ref().map(|key| ("Ocp-Apim-Subscription-Key", key.expose_secret())));
            let reply = self.server.send(&path, &headers, content);
            self.failures.set(if reply.is_ok() { 0 } else { self.failures.get() + 1 });
            match reply? {
                Reply { status: 401, .. } if self.login.is_some() && !renewed => renewed = true,
                reply => return Ok(reply),
            }
        }
    }

    /// The body of a successful reply.
    pub(super) fn accept(&self, path: &str, Reply { status, body }: Reply) -> Result<String> {
        let (kind, help) = match status {
            200..300 => return Ok(body),
            300..=399 => (ErrorKind::Network, "redirects are not followed; check api_url"),
            401 | 403 => (ErrorKind::Access, self.denied),
            _ => (ErrorKind::Network, "check the arguments, api_url and the API version"),
        };
        let said =
            Some(self.server.excerpt(&body)).filter(|said| !said.is_empty()).map(|said| format!(": {said}"));
        Err(Error::new(kind, format!("{} gave HTTP {status}{}", printable(path), said.unwrap_or_default()))
            .help(help))
    }

    pub(super) fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<String> {
        self.accept(path, self.call(path, query, None)?)
    }

    pub(super) fn post(&self, path: &str, json: &serde_json::Value) -> Result<String> {
        self.accept(path, self.call(path, &[], Some(("application/json", &json.to_string())))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nothing is sent here: a server is only described.
    #[test]
    fn plain_http_is_for_loopback_only() {
        for url in ["http://127.0.0.1:1", "http://localhost/x", "http://[::1]:1", "https://vendor.invalid"] {
            assert!(Server::new(url, "api_url").is_ok(), "{url}");
        }
        for url in [
            "http://vendor.invalid",
            "http://127.0.0.1.invalid",
            "http://localhost@vendor.invalid",
            "vendor.invalid",
            "",
        ] {
            assert!(Server::new(url, "api_url").is_err(), "{url}");
        }
    }
}

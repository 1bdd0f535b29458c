//! The one way to a server: verified TLS, time-outs, retries, and no credential in a message or to another host.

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

use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{join, printable, shorten};

const LARGEST_REPLY: u64 = 64 << 20;
const ATTEMPTS: u32 = 5;
const FIRST_PAUSE: Duration = Duration::from_millis(500);
const LONGEST_PAUSE: Duration = Duration::from_secs(300);

pub(crate) fn encode(text: &str) -> String {
    let byte = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"-._~*".contains(&byte) {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    };
    text.bytes().map(byte).collect::<Vec<String>>().concat()
}

pub(crate) fn form(pairs: &[(&str, &str)]) -> String {
    join(
        pairs
            .iter()
            .map(|(name, value)| format!("{name}={}", encode(value))),
        "&",
    )
}

/// One server. Redirects are never followed, so credentials go nowhere else.
pub(crate) struct Server {
    pub(crate) url: String,
    agent: Agent,
    /// What to strike from any text that the server sends back.
    secrets: RefCell<Vec<SecretString>>,
    /// The attempts in a row that got no reply at all.
    unanswered: Cell<u32>,
    /// Whether a successful reply has come to its end.
    pub(crate) is_whole: fn(&Reply) -> bool,
}

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) bytes: Vec<u8>,
}

impl Reply {
    pub(crate) fn body(&self) -> std::borrow::Cow<'_, str> {
        encoding_rs::UTF_8.decode(&self.bytes).0
    }

    fn is_json(&self) -> bool {
        serde_json::from_str::<IgnoredAny>(&self.body()).is_ok()
    }
}

/// The type and content of a POST.
pub(crate) type Content<'a> = Option<(&'static str, &'a str)>;

impl Server {
    pub(crate) fn new(url: &str, setting: &str) -> Result<Self> {
        let refuse = |why: &str| {
            Error::input(format!("{setting} {why}"))
                .help("write it like https://host/path; plain http is for loopback only")
        };
        let uri: Uri = url.trim().parse().map_err(|_| refuse("is no URL"))?;
        let host = uri.host().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback = host == "localhost"
            || host
                .parse::<IpAddr>()
                .is_ok_and(|address| address.is_loopback());
        match uri.scheme_str() {
            _ if url.contains('@') => return Err(refuse("holds a user name")),
            Some("https") => {}
            Some("http") if is_loopback => {}
            _ => return Err(refuse("does not start with https://")),
        }
        let config = Agent::config_builder()
            .http_status_as_error(false)
            .max_redirects(0)
            .tls_config(tls())
            .user_agent(concat!("flextoe/", env!("CARGO_PKG_VERSION")))
            .timeout_connect(Some(Duration::from_secs(20)))
            .timeout_per_read(Some(Duration::from_secs(90)))
            .timeout_global(Some(Duration::from_secs(300)));
        // A proxy would see the credentials of a plain connection.
        let config = if is_loopback {
            config.proxy(None)
        } else {
            config
        };
        Ok(Self {
            url: url.trim().trim_end_matches('/').into(),
            agent: config.build().into(),
            secrets: RefCell::default(),
            unanswered: Cell::new(0),
            is_whole: Reply::is_json,
        })
    }

    /// Any reply, even an error, shows that other calls are still worth making.
    #[cfg(feature = "meter")]
    pub(crate) fn is_unreachable(&self) -> bool {
        self.unanswered.get() >= 3 * ATTEMPTS
    }

    pub(crate) fn hide(&self, secret: &SecretString) {
        self.secrets
            .borrow_mut()
            .extend([secret.clone(), encode(secret.expose_secret()).into()]);
    }

    /// The start of a text from the server, fit for a message.
    pub(crate) fn excerpt(&self, text: &str) -> String {
        let hidden = self
            .secrets
            .borrow()
            .iter()
            .fold(text.replace("\\/", "/"), |text, secret| {
                text.replace(secret.expose_secret(), "[secret]")
            });
        printable(&shorten(&join(hidden.split_whitespace(), " "), 400)).into()
    }

    /// Tries again after a lost connection, a cut reply, 429 and 5xx. Any other status is the caller's to judge.
    pub(crate) fn send(
        &self,
        path: &str,
        headers: &[(&str, &str)],
        content: Content<'_>,
    ) -> Result<Reply> {
        let (url, mut attempt) = (format!("{}{path}", self.url), 0);
        let shown = url.split('?').next().unwrap_or_default();
        let fail = |problem: String, help: &str| {
            Err(Error::new(ErrorKind::Network, format!("{shown}: {problem}")).help(help))
        };
        loop {
            let (problem, asked) = match self.once(&url, headers, content) {
                Err(ureq::Error::BodyExceedsLimit(_)) => {
                    return fail(
                        "the reply is larger than 64 MiB".into(),
                        "ask for a shorter period",
                    );
                }
                Err(cause) if cause.to_string().to_lowercase().contains("certificate") => {
                    return fail(
                        self.excerpt(&cause.to_string()),
                        "the server is not trusted; behind a company proxy, add its root certificate to the system's",
                    );
                }
                Err(cause) => (self.excerpt(&cause.to_string()), None),
                Ok((
                    reply @ Reply {
                        status: 408 | 429 | 500..,
                        ..
                    },
                    asked,
                )) => (
                    format!("HTTP {} {}", reply.status, self.excerpt(&reply.body())),
                    asked,
                ),
                Ok((reply, _))
                    if reply.status == 200
                        && !reply.bytes.is_empty()
                        && !(self.is_whole)(&reply) =>
                {
                    (
                        "the reply is cut short, or not what was asked for".into(),
                        None,
                    )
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
        self.unanswered.set(self.unanswered.get() + 1);
        let response: Response<Body> = match content {
            None => headers
                .iter()
                .fold(self.agent.get(url), |request, (name, value)| {
                    request.header(*name, *value)
                })
                .call(),
            Some((kind, body)) => headers
                .iter()
                .fold(self.agent.post(url), |request, (name, value)| {
                    request.header(*name, *value)
                })
                .content_type(kind)
                .send(body),
        }?;
        self.unanswered.set(0);
        let is_framed = ["Content-Length", "Transfer-Encoding"]
            .iter()
            .any(|name| response.headers().contains_key(*name));
        let asked = response
            .headers()
            .get("Retry-After")
            .and_then(|value| value.to_str().ok())
            .and_then(|text| {
                let until = || {
                    Some(
                        (DateTime::parse_from_rfc2822(text).ok()?.to_utc() - Utc::now())
                            .to_std()
                            .unwrap_or_default(),
                    )
                };
                text.trim()
                    .parse()
                    .ok()
                    .map(Duration::from_secs)
                    .or_else(until)
            });
        let (status, mut bytes) = (response.status().as_u16(), Vec::new());
        if response
            .into_body()
            .into_reader()
            .take(LARGEST_REPLY + 1)
            .read_to_end(&mut bytes)? as u64
            > LARGEST_REPLY
        {
            return Err(ureq::Error::BodyExceedsLimit(LARGEST_REPLY));
        }
        if status == 200 && bytes.is_empty() && !is_framed {
            return Err(std::io::Error::other("the connection closed before the reply").into());
        }
        Ok((Reply { status, bytes }, asked))
    }
}

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange; the library that has adds a minute to the build"
)]
fn tls() -> TlsConfig {
    let ciphers = rustls::crypto::ring::default_provider();
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(ciphers.into())
        .root_certs(RootCerts::PlatformVerifier)
        .build()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nothing is sent here: a server is only described.
    #[test]
    fn plain_http_is_for_loopback_only() {
        for url in [
            "http://127.0.0.1:1",
            "http://localhost/x",
            "http://[::1]:1",
            "https://vendor.invalid",
        ] {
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

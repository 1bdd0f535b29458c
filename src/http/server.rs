//! Sends requests to one server, with verified TLS, time-outs and retries.
//!
//! No credential reaches a message or another host.

use std::cell::{Cell, RefCell};
use std::time::Duration;

use secrecy::{ExposeSecret, SecretString};
use ureq::tls::{RootCerts, TlsConfig};
use ureq::{Agent, RequestBuilder};

use super::reply::Reply;
use super::url::{BaseUrl, percent_encode};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::{join, printable, shorten};

/// A request is sent at most this many times.
const MAX_ATTEMPTS: u32 = 5;
/// The pause after a first failure. It doubles with each further one.
const FIRST_PAUSE: Duration = Duration::from_millis(500);
/// A request fails at once if the server asks for a longer pause than this.
const MAX_PAUSE: Duration = Duration::from_secs(300);
/// A message quotes at most this many characters from a server.
const MAX_EXCERPT_LENGTH: usize = 400;

/// A client for one server. It never follows a redirect, so credentials go nowhere else.
pub(crate) struct Server {
    url: BaseUrl,
    agent: Agent,
    /// These are removed from any text of the server's that goes into a message.
    secrets: RefCell<Vec<SecretString>>,
    /// How many attempts in a row got no reply at all.
    unanswered_attempts: Cell<u32>,
    /// Says whether the body of a successful reply has come to its end.
    is_complete: fn(&Reply) -> bool,
}

/// A POST if it has a body, and otherwise a GET.
#[derive(Default)]
pub(crate) struct Request<'a> {
    /// What follows the server's URL, including any query.
    pub(crate) path: &'a str,
    /// The name and the value of each header.
    pub(crate) headers: &'a [(&'a str, &'a str)],
    pub(crate) body: Option<RequestBody<'a>>,
}

/// What a POST sends.
#[derive(Clone, Copy)]
pub(crate) struct RequestBody<'a> {
    pub(crate) content_type: &'static str,
    pub(crate) text: &'a str,
}

/// Why one attempt gave no reply that the caller can use.
enum Failure {
    /// Another attempt may succeed.
    Temporary {
        problem: String,
        /// The pause that the server asked for.
        retry_after: Option<Duration>,
    },
    /// Another attempt would fail in the same way.
    Permanent { problem: String, help: &'static str },
}

impl Server {
    /// Describes a server that answers in JSON. If `url` is not safe to use, the error names the
    /// `setting` that holds it.
    pub(crate) fn new(url: &str, setting: &str) -> Result<Self> {
        let url = BaseUrl::parse(url, setting)?;

        Ok(Self {
            agent: agent_for(&url),
            url,
            secrets: RefCell::default(),
            unanswered_attempts: Cell::new(0),
            is_complete: Reply::is_json,
        })
    }

    /// Sets how to recognise a complete body, for a server that does not answer in JSON.
    #[cfg(feature = "price-services")]
    pub(crate) fn set_completeness_check(&mut self, is_complete: fn(&Reply) -> bool) {
        self.is_complete = is_complete;
    }

    /// The URL that the path of each request is appended to.
    pub(crate) fn url(&self) -> &str {
        &self.url.text
    }

    /// Whether three requests in a row got no reply. Any reply, even an error, shows that other
    /// requests are still worth making.
    #[cfg(feature = "meter")]
    pub(crate) fn is_unreachable(&self) -> bool {
        self.unanswered_attempts.get() >= 3 * MAX_ATTEMPTS
    }

    /// Keeps a secret out of all later messages, both as it is and as a URL would hold it.
    pub(crate) fn redact(&self, secret: &SecretString) {
        let mut secrets = self.secrets.borrow_mut();
        secrets.push(secret.clone());
        secrets.push(percent_encode(secret.expose_secret()).into());
    }

    /// Makes a text from the server fit for a message: short, on one line and without secrets.
    pub(crate) fn excerpt(&self, text: &str) -> String {
        // JSON may escape a slash, and a secret that holds one would then not be found.
        let mut text = text.replace("\\/", "/");
        for secret in self.secrets.borrow().iter() {
            text = text.replace(secret.expose_secret(), "[secret]");
        }

        let line = join(text.split_whitespace(), " ");
        printable(&shorten(&line, MAX_EXCERPT_LENGTH)).into()
    }

    /// Sends a request, and sends it again after a lost connection, a reply that is cut short, or
    /// the status 408, 429 or 5xx. The caller judges any other status.
    pub(crate) fn send(&self, request: &Request<'_>) -> Result<Reply> {
        let url = format!("{}{}", self.url(), request.path);

        let mut attempt = 1;
        loop {
            match self.attempt(&url, request) {
                Ok(reply) => return Ok(reply),
                Err(Failure::Permanent { problem, help }) => {
                    return Err(network_error(&url, &problem).help(help));
                }
                Err(Failure::Temporary {
                    problem,
                    retry_after,
                }) => {
                    let pause = retry_after.unwrap_or(FIRST_PAUSE * 2_u32.pow(attempt - 1));
                    if attempt == MAX_ATTEMPTS || pause > MAX_PAUSE {
                        return Err(gave_up(&url, &problem, attempt));
                    }
                    std::thread::sleep(pause);
                }
            }
            attempt += 1;
        }
    }

    /// Sends the request once, and judges the outcome.
    fn attempt(&self, url: &str, request: &Request<'_>) -> Result<Reply, Failure> {
        let reply = self
            .exchange(url, request)
            .map_err(|cause| self.transport_failure(&cause))?;

        if reply.is_temporary_failure() {
            return Err(Failure::Temporary {
                problem: format!("HTTP {} {}", reply.status, self.excerpt(&reply.text())),
                retry_after: reply.retry_after,
            });
        }

        if reply.status == 200 && !reply.bytes.is_empty() && !(self.is_complete)(&reply) {
            return Err(Failure::Temporary {
                problem: "the reply is cut short, or not what was asked for".into(),
                retry_after: None,
            });
        }

        Ok(reply)
    }

    /// Writes the request and reads the reply.
    fn exchange(&self, url: &str, request: &Request<'_>) -> Result<Reply, ureq::Error> {
        // The attempt counts as unanswered until the head of a reply has arrived.
        self.unanswered_attempts.update(|count| count + 1);
        let response = match request.body {
            None => with_headers(self.agent.get(url), request.headers).call()?,
            Some(body) => with_headers(self.agent.post(url), request.headers)
                .content_type(body.content_type)
                .send(body.text)?,
        };
        self.unanswered_attempts.set(0);

        Reply::read(response)
    }

    /// Judges a failure to send a request or to read its reply.
    fn transport_failure(&self, cause: &ureq::Error) -> Failure {
        if matches!(cause, ureq::Error::BodyExceedsLimit(_)) {
            return Failure::Permanent {
                problem: "the reply is larger than 64 MiB".into(),
                help: "ask for a shorter period",
            };
        }

        let message = cause.to_string();
        let problem = self.excerpt(&message);
        if message.to_lowercase().contains("certificate") {
            return Failure::Permanent {
                problem,
                help: "the server is not trusted; behind a company proxy, \
                       add its root certificate to the system's",
            };
        }

        Failure::Temporary {
            problem,
            retry_after: None,
        }
    }
}

fn with_headers<B>(mut builder: RequestBuilder<B>, headers: &[(&str, &str)]) -> RequestBuilder<B> {
    for &(name, value) in headers {
        builder = builder.header(name, value);
    }
    builder
}

fn gave_up(url: &str, problem: &str, attempt: u32) -> Error {
    network_error(url, &format!("{problem} (attempt {attempt})"))
        .help("try again later; check the network and HTTPS_PROXY if it stays so")
}

/// The message leaves out the URL's query, which may hold a token.
fn network_error(url: &str, problem: &str) -> Error {
    let without_query = url.split('?').next().unwrap_or_default();
    Error::new(ErrorKind::Network, format!("{without_query}: {problem}"))
}

fn agent_for(url: &BaseUrl) -> Agent {
    let mut config = Agent::config_builder()
        .http_status_as_error(false)
        .max_redirects(0)
        .tls_config(tls_config())
        .user_agent(concat!("flextoe/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(Duration::from_secs(20)))
        .timeout_per_read(Some(Duration::from_secs(90)))
        .timeout_global(Some(Duration::from_secs(300)));

    // A connection to this machine may be plain HTTP, and a proxy would then see the credentials.
    if url.is_loopback {
        config = config.proxy(None);
    }

    config.build().into()
}

#[allow(
    deprecated,
    reason = "ring has no post-quantum key exchange; \
              the library that has adds a minute to the build"
)]
fn tls_config() -> TlsConfig {
    let provider = rustls::crypto::ring::default_provider();
    TlsConfig::builder()
        .unversioned_rustls_crypto_provider(provider.into())
        .root_certs(RootCerts::PlatformVerifier)
        .build()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Nothing is sent here: a server is only described.
    #[test]
    fn plain_http_is_for_loopback_only() {
        let accepted = [
            "http://127.0.0.1:1",
            "http://localhost/x",
            "http://[::1]:1",
            "https://vendor.invalid",
        ];
        for url in accepted {
            assert!(Server::new(url, "api_url").is_ok(), "{url}");
        }

        let refused = [
            "http://vendor.invalid",
            "http://127.0.0.1.invalid",
            "http://localhost@vendor.invalid",
            "vendor.invalid",
            "",
        ];
        for url in refused {
            assert!(Server::new(url, "api_url").is_err(), "{url}");
        }
    }
}

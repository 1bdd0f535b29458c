//! The section `[mail]` of the settings, and the check that it is enough to send with.

use lettre::message::Mailbox;
use secrecy::SecretString;
use serde::Deserialize;

use crate::support::error::{Error, Result};
use crate::support::host_and_port::HostAndPort;
use crate::support::macros::named_enum;
use crate::support::text::quote;
use crate::support::toml_file::one_or_several;

/// Servers take mail from users on this port, with STARTTLS.
const SUBMISSION_PORT: u16 = 587;

/// Whom the monthly job tells its news, and through which server. By default it sends nothing.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MailSettings {
    /// The desk's own addresses. No mail goes to any other.
    #[serde(deserialize_with = "one_or_several")]
    pub to: Vec<String>,
    /// The sender's address.
    pub from: Option<String>,
    /// The mail server, as `HOST:PORT`. Without a port, it is 587.
    pub server: Option<String>,
    /// Whether to insist on TLS with a verified certificate, which is the default.
    ///
    /// That is TLS from the start on port 465, and STARTTLS on any other.
    pub tls: bool,
    /// The name to log in with, if the server asks for one.
    pub user: Option<String>,
    /// How often to send a short message even when there is no news.
    pub heartbeat: Option<Heartbeat>,
    #[serde(skip)]
    pub(crate) password: Option<SecretString>,
}

named_enum! {
    /// How often the monthly job shows by mail that it still runs.
    #[non_exhaustive]
    pub enum Heartbeat as "a heartbeat" {
        /// It sends a message when it has sent none for seven days.
        Weekly = "weekly",
    }
}

impl Heartbeat {
    pub(super) fn days(self) -> i64 {
        match self {
            Self::Weekly => 7,
        }
    }
}

impl Default for MailSettings {
    fn default() -> Self {
        Self {
            to: Vec::new(),
            from: None,
            server: None,
            tls: true,
            user: None,
            heartbeat: None,
            password: None,
        }
    }
}

/// Settings that are complete, and whose addresses are sound.
pub(super) struct CheckedSettings<'a> {
    pub(super) to: Vec<Mailbox>,
    pub(super) from: Mailbox,
    pub(super) server: HostAndPort,
    pub(super) tls: bool,
    pub(super) user: Option<&'a str>,
    pub(super) password: Option<&'a SecretString>,
}

impl MailSettings {
    /// Sets the password of the [`user`](Self::user). It reaches no message and no file.
    pub fn set_password(&mut self, password: impl Into<String>) {
        self.password = Some(SecretString::from(password.into()));
    }

    /// Returns whether mail is wanted. Half a section counts, so that it gets its error.
    pub(crate) fn is_wanted(&self) -> bool {
        !self.to.is_empty()
            || self.from.is_some()
            || self.server.is_some()
            || self.heartbeat.is_some()
    }

    pub(super) fn check(&self) -> Result<CheckedSettings<'_>> {
        if self.to.is_empty() {
            return Err(missing("to"));
        }
        let from = self.from.as_deref().ok_or_else(|| missing("from"))?;
        let server = self.server.as_deref().ok_or_else(|| missing("server"))?;

        let user = self.user.as_deref().filter(|user| !user.is_empty());
        if user.is_some() && !self.tls {
            let error = Error::input("a password is never sent without TLS");
            return Err(error.help("under [mail], take out either `tls = false` or `user`"));
        }

        let mut to = Vec::new();
        for address in &self.to {
            to.push(parse_mailbox(address, "to")?);
        }

        Ok(CheckedSettings {
            to,
            from: parse_mailbox(from, "from")?,
            server: parse_server(server)?,
            tls: self.tls,
            user,
            password: self.password.as_ref(),
        })
    }
}

fn missing(key: &str) -> Error {
    Error::input(format!("`{key}` is missing under [mail]"))
        .help("set `to`, `from` and `server` under [mail] in flextoe.toml")
}

fn parse_mailbox(text: &str, key: &str) -> Result<Mailbox> {
    text.trim().parse().map_err(|_| {
        let message = format!("{} in `{key}` under [mail] is no address", quote(text));
        Error::input(message).help("write each address between its own quotes")
    })
}

/// The error does not quote the text, which may be a URL with a password in it.
fn parse_server(text: &str) -> Result<HostAndPort> {
    HostAndPort::parse(text.trim(), SUBMISSION_PORT).ok_or_else(|| {
        Error::input("`server` under [mail] is no host with a port")
            .help("write it as \"mail.example.com:587\"")
    })
}

//! Where to fetch from, and as whom.

use std::path::PathBuf;
use std::time::Duration;

use secrecy::SecretString;

use crate::market::Filter;
use crate::toe::ReadOptions;

/// Choices for [`fetch`](crate::fetch).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FetchOptions {
    /// The account's name.
    pub user: String,
    /// The server; by default the Flex Data Hub.
    pub host: String,
    /// Its port.
    pub port: u16,
    /// The folder on the server to search; by default the account's own.
    pub remote_dir: String,
    /// A private key to log in with. Without key or password, the SSH agent is asked.
    pub identity: Option<PathBuf>,
    /// The file of trusted host keys; by default `~/.ssh/known_hosts`.
    pub known_hosts: Option<PathBuf>,
    /// The one host key to trust, as `SHA256:…`.
    pub host_fingerprint: Option<String>,
    /// The longest wait for a connection, for an answer, or for another fetch to end.
    pub timeout: Duration,
    /// The months, types and receivers to fetch.
    pub filter: Filter,
    /// How to validate what arrives.
    pub read: ReadOptions,
    /// List what is new, and write nothing.
    pub dry_run: bool,
    pub(crate) password: Option<SecretString>,
    pub(crate) passphrase: Option<SecretString>,
}

impl FetchOptions {
    /// The Flex Data Hub, as this user.
    pub fn new(user: impl Into<String>) -> Self {
        Self {
            user: user.into(),
            host: "flexdatahub.synergrid.be".into(),
            port: 2222,
            remote_dir: ".".into(),
            identity: None,
            known_hosts: None,
            host_fingerprint: None,
            timeout: Duration::from_secs(30),
            filter: Filter::default(),
            read: ReadOptions::default(),
            dry_run: false,
            password: None,
            passphrase: None,
        }
    }

    /// Sets the account's password. It is tried once.
    pub fn set_password(&mut self, password: impl Into<String>) {
        self.password = Some(password.into().into());
    }

    /// Sets the passphrase of the private key.
    pub fn set_passphrase(&mut self, passphrase: impl Into<String>) {
        self.passphrase = Some(passphrase.into().into());
    }

    /// The server as known_hosts names it.
    pub(crate) fn server(&self) -> String {
        let host = self.host.trim_matches(['[', ']']).to_lowercase();
        if self.port == 22 {
            host
        } else {
            format!("[{host}]:{}", self.port)
        }
    }
}

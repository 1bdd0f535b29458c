//! Says where to fetch from, and as whom.

use std::path::PathBuf;
use std::time::Duration;

use secrecy::SecretString;

use crate::market::Filter;
use crate::support::host_and_port::HostAndPort;
use crate::toe::ReadOptions;

const STANDARD_SSH_PORT: u16 = 22;

/// The choices for [`fetch`](crate::fetch).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FetchOptions {
    /// The name of the account.
    pub user: String,
    /// The server's name or address. The default is the Flex Data Hub.
    pub host: String,
    /// The server's port. The default is 2222.
    pub port: u16,
    /// The folder on the server to search. The default is the account's own.
    pub remote_dir: String,
    /// The file of a private key to log in with. Without key or password, the SSH agent is asked.
    pub identity: Option<PathBuf>,
    /// The file of trusted host keys. The default is `~/.ssh/known_hosts`.
    pub known_hosts: Option<PathBuf>,
    /// The fingerprint of the one host key to trust, written as `SHA256:…`.
    pub host_fingerprint: Option<String>,
    /// A proxy to go through, as `http://HOST:PORT` or `socks5://HOST:PORT`.
    pub proxy: Option<String>,
    /// The longest wait for a connection, for an answer, or for another fetch to end.
    pub timeout: Duration,
    /// The months, file types and receivers to fetch.
    pub filter: Filter,
    /// How to validate the files that arrive.
    pub read: ReadOptions,
    /// Whether to only list what is new, and write nothing.
    pub dry_run: bool,
    pub(crate) password: Option<SecretString>,
    pub(crate) passphrase: Option<SecretString>,
    pub(crate) proxy_user: Option<String>,
    pub(crate) proxy_password: Option<SecretString>,
}

impl FetchOptions {
    /// Makes the options to fetch everything from the Flex Data Hub, as this user.
    pub fn new(user: impl Into<String>) -> Self {
        Self {
            user: user.into(),
            host: "flexdatahub.synergrid.be".into(),
            port: 2222,
            remote_dir: ".".into(),
            identity: None,
            known_hosts: None,
            host_fingerprint: None,
            proxy: None,
            timeout: Duration::from_secs(30),
            filter: Filter::default(),
            read: ReadOptions::default(),
            dry_run: false,
            password: None,
            passphrase: None,
            proxy_user: None,
            proxy_password: None,
        }
    }

    /// Sets the account's password. If the server rejects it, it is not tried again.
    pub fn set_password(&mut self, password: impl Into<String>) {
        self.password = Some(SecretString::from(password.into()));
    }

    /// Sets the passphrase of the private key.
    pub fn set_passphrase(&mut self, passphrase: impl Into<String>) {
        self.passphrase = Some(SecretString::from(passphrase.into()));
    }

    /// Sets the login that the proxy asks for.
    pub fn set_proxy_login(&mut self, user: impl Into<String>, password: impl Into<String>) {
        self.proxy_user = Some(user.into());
        self.proxy_password = Some(SecretString::from(password.into()));
    }

    pub(super) fn address(&self) -> HostAndPort {
        HostAndPort {
            host: self.bare_host().into(),
            port: self.port,
        }
    }

    /// Returns the host without the brackets that an IPv6 address may have.
    pub(super) fn bare_host(&self) -> &str {
        self.host.trim_matches(['[', ']'])
    }

    /// Returns the server's name as `known_hosts` writes it.
    pub(super) fn server_name(&self) -> String {
        let host = self.bare_host().to_lowercase();
        if self.port == STANDARD_SSH_PORT {
            host
        } else {
            format!("[{host}]:{}", self.port)
        }
    }
}

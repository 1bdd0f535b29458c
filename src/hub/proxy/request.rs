//! What is asked of a proxy, and the ways in which it can say no.

use std::io;

use secrecy::SecretString;

use crate::support::host_and_port::HostAndPort;

/// A request for a tunnel to the hub.
pub(super) struct TunnelRequest {
    /// The proxy looks up the name, since a company's own computers often cannot.
    pub(super) hub: HostAndPort,
    pub(super) login: Option<ProxyLogin>,
}

pub(super) struct ProxyLogin {
    pub(super) user: String,
    pub(super) password: SecretString,
}

/// Why there is no tunnel. Each text is the proxy's answer.
pub(super) enum NoTunnel {
    /// The proxy wants a login, or does not accept the one that it got.
    Login,
    /// The proxy only takes these ways of logging in, which flextoe does not have.
    LoginMethods(String),
    /// The proxy does not allow the connection.
    Forbidden(String),
    /// The proxy has tried, and did not get through to the hub.
    HubUnreachable(String),
    /// What answers is not that kind of proxy.
    OtherProtocol,
    /// The connection to the proxy broke, or fell silent.
    Broken(io::Error),
}

impl From<io::Error> for NoTunnel {
    fn from(cause: io::Error) -> Self {
        Self::Broken(cause)
    }
}

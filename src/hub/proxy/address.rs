//! Reads the URL of a proxy.

use std::fmt;

use crate::support::error::{Error, Result};
use crate::support::host_and_port::HostAndPort;
use crate::support::text::quote;

const HOW_TO_WRITE: &str = "write http://HOST:PORT or socks5://HOST:PORT";

#[derive(Clone, Copy)]
pub(super) enum Protocol {
    Http,
    Socks5,
}

impl Protocol {
    fn usual_port(self) -> u16 {
        match self {
            Self::Http => 80,
            Self::Socks5 => 1080,
        }
    }
}

/// Where a proxy is, and what it speaks.
pub(super) struct ProxyAddress {
    pub(super) protocol: Protocol,
    pub(super) server: HostAndPort,
}

impl ProxyAddress {
    pub(super) fn parse(url: &str) -> Result<Self> {
        // This comes first, since the other messages quote the URL.
        if url.contains('@') {
            let error = Error::input("the proxy's URL holds a login");
            return Err(error.help("move it to FLEXTOE_PROXY_USER and FLEXTOE_PROXY_PASSWORD"));
        }

        let Some((scheme, rest)) = url.trim().split_once("://") else {
            let message = format!("the proxy {} does not say what kind it is", quote(url));
            return Err(Error::input(message).help(HOW_TO_WRITE));
        };
        let protocol = match scheme.to_ascii_lowercase().as_str() {
            "http" => Protocol::Http,
            // The proxy always looks up the hub's name, which is what the `h` asks for.
            "socks5" | "socks5h" => Protocol::Socks5,
            _ => {
                let message = format!("flextoe cannot use a proxy of the kind {}", quote(scheme));
                return Err(Error::input(message).help(HOW_TO_WRITE));
            }
        };

        let authority = rest.trim_end_matches('/');
        let Some(server) = HostAndPort::parse(authority, protocol.usual_port()) else {
            let message = format!("the proxy {} is no host with a port", quote(url));
            return Err(Error::input(message).help(HOW_TO_WRITE));
        };
        Ok(Self { protocol, server })
    }
}

impl fmt::Display for ProxyAddress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.protocol {
            Protocol::Http => write!(f, "http://{}", self.server),
            Protocol::Socks5 => write!(f, "socks5://{}", self.server),
        }
    }
}

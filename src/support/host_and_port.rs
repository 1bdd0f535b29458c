//! A server's address as users write it: `mail.example.com:587`, `10.0.0.1` or `[::1]:1080`.

use std::fmt;
use std::io;
use std::net::{Ipv6Addr, TcpStream, ToSocketAddrs};
use std::num::NonZeroU16;
use std::time::Duration;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct HostAndPort {
    /// A name or an address, without the brackets of IPv6.
    pub(crate) host: String,
    pub(crate) port: u16,
}

impl HostAndPort {
    /// Returns `None` if the text is anything but a host, with or without a port.
    pub(crate) fn parse(text: &str, usual_port: u16) -> Option<Self> {
        let (host, port) = match text.rsplit_once(':') {
            Some((host, port)) if !text.ends_with(']') => {
                (host, port.parse::<NonZeroU16>().ok()?.get())
            }
            _ => (text, usual_port),
        };

        let host = match host.strip_prefix('[') {
            Some(rest) => rest.strip_suffix(']').filter(|inside| is_ipv6(inside))?,
            None if is_name(host) => host,
            None => return None,
        };
        Some(Self {
            host: host.into(),
            port,
        })
    }

    /// Connects to the first of the host's addresses that answers.
    #[cfg_attr(
        not(feature = "sftp"),
        expect(dead_code, reason = "mail connects by itself")
    )]
    pub(crate) fn connect(&self, timeout: Duration) -> io::Result<TcpStream> {
        let mut last_failure = io::Error::other("the name has no address");

        for address in (self.host.as_str(), self.port).to_socket_addrs()? {
            match TcpStream::connect_timeout(&address, timeout) {
                Ok(stream) => {
                    stream.set_nodelay(true)?;
                    return Ok(stream);
                }
                Err(cause) => last_failure = cause,
            }
        }
        Err(last_failure)
    }
}

fn is_ipv6(text: &str) -> bool {
    text.parse::<Ipv6Addr>().is_ok()
}

fn is_name(text: &str) -> bool {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
    !text.is_empty() && text.chars().all(is_allowed)
}

impl fmt::Display for HostAndPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if is_ipv6(&self.host) {
            write!(f, "[{}]:{}", self.host, self.port)
        } else {
            write!(f, "{}:{}", self.host, self.port)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_may_be_left_out() {
        for (written, meant) in [
            ("mail.example.com:25", "mail.example.com:25"),
            ("mail.example.com", "mail.example.com:587"),
            ("[::1]:25", "[::1]:25"),
            ("[::1]", "[::1]:587"),
        ] {
            assert_eq!(HostAndPort::parse(written, 587).unwrap().to_string(), meant);
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for written in [
            "", ":25", "a:", "a:0", "a:65536", "a b", "a/b", "::1", "[a]", "a\r\nb",
        ] {
            assert_eq!(HostAndPort::parse(written, 587), None, "{written}");
        }
    }
}

//! Opens a tunnel to the hub, and says whose fault it is if there is none.

use std::io;
use std::net::TcpStream;
use std::time::Duration;

use super::address::{Protocol, ProxyAddress};
use super::request::{NoTunnel, ProxyLogin, TunnelRequest};
use super::{http, socks};
use crate::hub::options::FetchOptions;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::host_and_port::HostAndPort;
use crate::support::text::quote;

const CHECK_THE_URL: &str =
    "check the proxy's host and port, and whether it is http:// or socks5://";

/// A proxy, with what is to be asked of it.
pub(in crate::hub) struct Proxy {
    address: ProxyAddress,
    request: TunnelRequest,
    timeout: Duration,
}

impl Proxy {
    /// Returns the proxy that the options name, if they name one.
    pub(in crate::hub) fn of(options: &FetchOptions) -> Result<Option<Self>> {
        let url = options.proxy.as_deref().unwrap_or_default();
        if url.is_empty() {
            return Ok(None);
        }

        let request = TunnelRequest {
            hub: hub_address(options)?,
            login: login_of(options)?,
        };
        Ok(Some(Self {
            address: ProxyAddress::parse(url)?,
            request,
            timeout: options.timeout,
        }))
    }

    /// Returns the proxy's URL, which holds no login.
    pub(in crate::hub) fn url(&self) -> String {
        self.address.to_string()
    }

    /// Returns a stream whose other end is the hub.
    pub(in crate::hub) fn open_tunnel(&self) -> Result<TcpStream> {
        let stream = self.address.server.connect(self.timeout).map_err(|cause| {
            let message = format!("cannot connect to the proxy {}: {cause}", self.address);
            Error::new(ErrorKind::Network, message).help("check the proxy's host and port")
        })?;

        match self.ask_for_tunnel(&stream) {
            Ok(()) => Ok(stream),
            Err(reason) => Err(self.explain(reason)),
        }
    }

    fn ask_for_tunnel(&self, stream: &TcpStream) -> Result<(), NoTunnel> {
        stream.set_read_timeout(Some(self.timeout))?;

        match self.address.protocol {
            Protocol::Http => http::open_tunnel(stream, &self.request)?,
            Protocol::Socks5 => socks::open_tunnel(stream, &self.request)?,
        }

        // From here on, libssh2 keeps the time.
        stream.set_read_timeout(None)?;
        Ok(())
    }

    /// Only an error of the kind `Network` is tried again, so a wrong login is sent once.
    fn explain(&self, reason: NoTunnel) -> Error {
        let proxy = &self.address;
        let hub = &self.request.hub;

        match reason {
            NoTunnel::Login => self.login_error(),
            NoTunnel::LoginMethods(methods) => {
                let message = format!("the proxy {proxy} only takes a login by {methods}");
                Error::new(ErrorKind::Access, message).help(
                    "flextoe logs in with a name and a password (Basic); \
                     ask for that, or for access to the hub without a login",
                )
            }
            NoTunnel::Forbidden(answer) => {
                let message = format!("the proxy {proxy} refused the tunnel to {hub}: {answer}");
                Error::new(ErrorKind::Access, message)
                    .help("ask whoever runs the proxy to allow that host and port")
            }
            NoTunnel::HubUnreachable(answer) => {
                let message = format!(
                    "the hub at {hub} refused the connection or cannot be reached; \
                     the proxy {proxy} answered {answer}"
                );
                Error::new(ErrorKind::Network, message)
                    .help("check the hub's host and port, or try later")
            }
            NoTunnel::OtherProtocol => {
                let message = format!("{proxy} does not answer as such a proxy does");
                Error::input(message).help(CHECK_THE_URL)
            }
            NoTunnel::Broken(cause) => self.broken_error(&cause),
        }
    }

    fn login_error(&self) -> Error {
        let proxy = &self.address;
        let message = match &self.request.login {
            Some(login) => format!(
                "the proxy {proxy} refused the login of {}",
                quote(&login.user)
            ),
            None => format!("the proxy {proxy} refused to go on without a login"),
        };
        Error::new(ErrorKind::Access, message)
            .help("put the proxy's login in FLEXTOE_PROXY_USER and FLEXTOE_PROXY_PASSWORD")
    }

    fn broken_error(&self, cause: &io::Error) -> Error {
        let proxy = &self.address;

        // A proxy answers only once it has got through, so its silence may be the hub's.
        if matches!(
            cause.kind(),
            io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock
        ) {
            let hub = &self.request.hub;
            let message = format!("the proxy {proxy} did not open a tunnel to {hub} in time");
            return Error::new(ErrorKind::Network, message)
                .help(CHECK_THE_URL)
                .or_help("raise --timeout, since it may still be waiting for the hub");
        }

        let message = format!("the proxy {proxy} closed the connection without an answer");
        Error::new(ErrorKind::Network, message).help(CHECK_THE_URL)
    }
}

/// The hub's name goes into a request, so it must be nothing but a name.
fn hub_address(options: &FetchOptions) -> Result<HostAndPort> {
    let written = options.address().to_string();

    HostAndPort::parse(&written, options.port).ok_or_else(|| {
        let message = format!("{} is no host with a port", quote(&written));
        Error::input(message).help("check `host` and `port` under [hub]")
    })
}

fn login_of(options: &FetchOptions) -> Result<Option<ProxyLogin>> {
    match (&options.proxy_user, &options.proxy_password) {
        (Some(user), Some(password)) => Ok(Some(ProxyLogin {
            user: user.clone(),
            password: password.clone(),
        })),
        (None, None) => Ok(None),
        _ => {
            let error = Error::input("only half of the proxy's login is given");
            Err(error.help("set both FLEXTOE_PROXY_USER and FLEXTOE_PROXY_PASSWORD, or neither"))
        }
    }
}

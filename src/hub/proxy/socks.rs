//! Asks a SOCKS5 proxy for a tunnel.

use std::io;
use std::net::TcpStream;

use futures_util::FutureExt;
use futures_util::io::AllowStdIo;
use secrecy::ExposeSecret;
use tokio_socks::Error as SocksError;
use tokio_socks::io::Compat;
use tokio_socks::tcp::Socks5Stream;

use super::request::{NoTunnel, TunnelRequest};
use crate::support::text::quote;

pub(super) fn open_tunnel(stream: &TcpStream, request: &TunnelRequest) -> Result<(), NoTunnel> {
    // The crate is asynchronous. On a socket that blocks, its work is done when it is first polled.
    match negotiate(stream, request).now_or_never() {
        Some(outcome) => outcome.map_err(refusal),
        None => Err(NoTunnel::Broken(io::ErrorKind::WouldBlock.into())),
    }
}

async fn negotiate(stream: &TcpStream, request: &TunnelRequest) -> Result<(), SocksError> {
    let socket = Compat::new(AllowStdIo::new(stream));
    let hub = (request.hub.host.as_str(), request.hub.port);

    match &request.login {
        Some(login) => {
            let password = login.password.expose_secret();
            Socks5Stream::connect_with_password_and_socket(socket, hub, &login.user, password)
                .await?
        }
        None => Socks5Stream::connect_with_socket(socket, hub).await?,
    };
    Ok(())
}

fn refusal(error: SocksError) -> NoTunnel {
    let answer = quote(&error.to_string());

    match error {
        SocksError::Io(cause) => NoTunnel::Broken(cause),
        SocksError::NoAcceptableAuthMethods
        | SocksError::AuthorizationRequired
        | SocksError::InvalidAuthValues(_)
        | SocksError::PasswordAuthFailure(_) => NoTunnel::Login,
        SocksError::GeneralSocksServerFailure
        | SocksError::NetworkUnreachable
        | SocksError::HostUnreachable
        | SocksError::ConnectionRefused
        | SocksError::TtlExpired => NoTunnel::HubUnreachable(answer),
        SocksError::InvalidResponseVersion | SocksError::InvalidReservedByte => {
            NoTunnel::OtherProtocol
        }
        _ => NoTunnel::Forbidden(answer),
    }
}

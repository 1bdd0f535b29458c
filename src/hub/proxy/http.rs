//! Asks an HTTP proxy for a tunnel, with the method CONNECT.

use std::io::{Read, Write};
use std::net::TcpStream;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use secrecy::ExposeSecret;

use super::request::{NoTunnel, TunnelRequest};
use crate::support::text::quote;

/// The most bytes and headers that the head of a reply may have.
const LONGEST_HEAD: usize = 32 * 1024;
const MOST_HEADERS: usize = 100;

const PROXY_AUTHENTICATION_REQUIRED: u16 = 407;

pub(super) fn open_tunnel(mut stream: &TcpStream, request: &TunnelRequest) -> Result<(), NoTunnel> {
    stream.write_all(request_text(request).as_bytes())?;

    let head = read_head(stream)?;
    let mut headers = [httparse::EMPTY_HEADER; MOST_HEADERS];
    let mut reply = httparse::Response::new(&mut headers);
    reply.parse(&head).map_err(|_| NoTunnel::OtherProtocol)?;
    let status = reply.code.ok_or(NoTunnel::OtherProtocol)?;

    let answer = quote(format!("{status} {}", reply.reason.unwrap_or_default()).trim());
    match status {
        200..300 => Ok(()),
        // Some proxies answer a wrong login with 401.
        401 | PROXY_AUTHENTICATION_REQUIRED => Err(login_refusal(reply.headers)),
        500 | 502..=504 => Err(NoTunnel::HubUnreachable(answer)),
        _ => Err(NoTunnel::Forbidden(answer)),
    }
}

fn request_text(request: &TunnelRequest) -> String {
    let hub = &request.hub;
    let mut text = format!("CONNECT {hub} HTTP/1.1\r\nHost: {hub}\r\nUser-Agent: flextoe\r\n");

    if let Some(login) = &request.login {
        let pair = format!("{}:{}", login.user, login.password.expose_secret());
        let encoded = BASE64_STANDARD.encode(pair);
        text += &format!("Proxy-Authorization: Basic {encoded}\r\n");
    }
    text + "\r\n"
}

/// Reads a byte at a time, because the hub's greeting may follow in the same packet.
fn read_head(mut stream: &TcpStream) -> Result<Vec<u8>, NoTunnel> {
    const START: &[u8] = b"HTTP/";

    let mut head = Vec::new();
    while !head.ends_with(b"\n\r\n") && !head.ends_with(b"\n\n") {
        let mut byte = [0];
        stream.read_exact(&mut byte)?;
        head.extend(byte);

        let may_be_http = START.starts_with(&head) || head.starts_with(START);
        if !may_be_http || head.len() > LONGEST_HEAD {
            return Err(NoTunnel::OtherProtocol);
        }
    }
    Ok(head)
}

/// Tells a login that is missing or wrong from one that could never be right.
fn login_refusal(headers: &[httparse::Header<'_>]) -> NoTunnel {
    let mut methods = Vec::new();
    for header in headers {
        if !header.name.eq_ignore_ascii_case("Proxy-Authenticate") {
            continue;
        }

        let challenge = String::from_utf8_lossy(header.value);
        if challenge.to_ascii_lowercase().contains("basic") {
            return NoTunnel::Login;
        }
        methods.extend(challenge.split_whitespace().next().map(quote));
    }

    if methods.is_empty() {
        return NoTunnel::Login;
    }
    NoTunnel::LoginMethods(methods.join(", "))
}

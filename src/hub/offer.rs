//! The algorithms that a server offers, to explain a handshake that failed. libssh2 does not give them.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use ssh2::{MethodType, Session};

use crate::support::error::{Error, ErrorKind};
use crate::support::text::{printable, shorten};

const KEY_EXCHANGE_INIT: u8 = 20;

/// The name lists at the start of the server's first packet (RFC 4253, section 7.1).
fn name_lists(mut stream: TcpStream) -> Option<Vec<String>> {
    stream.write_all(b"SSH-2.0-flextoe\r\n").ok()?;
    let (mut reply, mut line) = (BufReader::new(stream.take(64 << 10)), Vec::new());
    while !line.starts_with(b"SSH-") {
        line.clear();
        reply
            .read_until(b'\n', &mut line)
            .ok()
            .filter(|&length| length > 0)?;
    }
    // The packet's length, its padding's length, its type and a cookie.
    let mut head = [0; 22];
    if reply.read_exact(&mut head).is_err() || head[5] != KEY_EXCHANGE_INIT {
        return None;
    }
    let mut next = || {
        let (mut length, mut names) = ([0; 4], String::new());
        reply.read_exact(&mut length).ok()?;
        reply
            .by_ref()
            .take(u32::from_be_bytes(length).into())
            .read_to_string(&mut names)
            .ok()?;
        Some(names)
    };
    (0..5).map(|_| next()).collect()
}

/// Says for which purpose the server offers nothing that flextoe can use, if that is so.
pub(super) fn mismatch(stream: TcpStream) -> Option<Error> {
    let (offered, session) = (name_lists(stream)?, Session::new().ok()?);
    let purposes = [
        ("key exchange", 0, MethodType::Kex),
        ("its host key", 1, MethodType::HostKey),
        ("encryption", 2, MethodType::CryptCs),
        ("message authentication", 4, MethodType::MacCs),
    ];
    purposes.into_iter().find_map(|(purpose, list, method)| {
        let ours = session.supported_algs(method).ok()?;
        let is_algorithm = |name: &&str| !name.starts_with("ext-info") && !name.starts_with("kex-strict");
        let theirs: Vec<&str> = offered[list].split(',').filter(is_algorithm).collect();
        if theirs.iter().any(|name| ours.contains(name)) {
            return None;
        }
        let is_sha1 = |name: &&str| name.contains("sha1") || matches!(*name, "ssh-rsa" | "ssh-dss");
        let what = if theirs.iter().any(is_sha1) { "SHA-1 algorithms, which are no longer safe" } else { "algorithms that flextoe lacks" };
        let names = theirs.join(", ");
        let message = format!("for {purpose} the server offers only {what}: {}", printable(&shorten(&names, 300)));
        Some(Error::new(ErrorKind::Access, message).help("ask the hub's support to turn on current ones, such as curve25519-sha256, rsa-sha2-256 and hmac-sha2-256"))
    })
}

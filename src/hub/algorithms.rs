//! Explains a failed handshake by the algorithms that the server offers.
//!
//! libssh2 does not say what a server offered, so this reads the offer from a new connection.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;

use ssh2::{MethodType, Session};

use crate::support::error::{Error, ErrorKind};
use crate::support::text::{printable, shorten};

/// The type of the packet in which a server offers its algorithms.
const KEY_EXCHANGE_INIT: u8 = 20;
/// No more than this is read from the server.
const MAX_OFFER_BYTES: u64 = 64 << 10;

/// The algorithms that a server offers for one purpose.
struct Offer {
    /// The purpose, as a message words it.
    purpose: &'static str,
    /// The purpose, as libssh2 names it.
    method: MethodType,
    /// The names of the algorithms, separated by commas.
    names: String,
}

/// Returns an error for the first purpose for which the server offers nothing that flextoe can
/// use. Returns `None` if there is no such purpose, or if the offers cannot be read.
pub(super) fn find_mismatch(stream: TcpStream) -> Option<Error> {
    let offers = read_offers(stream)?;
    let session = Session::new().ok()?;

    for offer in offers {
        let Ok(supported) = session.supported_algs(offer.method) else {
            continue;
        };
        let offered: Vec<&str> = offer
            .names
            .split(',')
            .filter(|name| is_algorithm(name))
            .collect();

        if !offered.iter().any(|name| supported.contains(name)) {
            return Some(mismatch_error(offer.purpose, &offered));
        }
    }
    None
}

/// A server also lists the extensions of the protocol that it knows among its algorithms.
fn is_algorithm(name: &str) -> bool {
    !name.starts_with("ext-info") && !name.starts_with("kex-strict")
}

fn uses_sha1(name: &str) -> bool {
    name.contains("sha1") || matches!(name, "ssh-rsa" | "ssh-dss")
}

fn mismatch_error(purpose: &str, offered: &[&str]) -> Error {
    let description = if offered.iter().any(|name| uses_sha1(name)) {
        "SHA-1 algorithms, which are no longer safe"
    } else {
        "algorithms that flextoe lacks"
    };

    let names = offered.join(", ");
    let message = format!(
        "for {purpose} the server offers only {description}: {}",
        printable(&shorten(&names, 300))
    );
    Error::new(ErrorKind::Access, message).help(
        "ask the hub's support to turn on current ones, \
         such as curve25519-sha256, rsa-sha2-256 and hmac-sha2-256",
    )
}

/// Reads the name lists at the start of the server's first packet (RFC 4253, section 7.1).
fn read_offers(mut stream: TcpStream) -> Option<Vec<Offer>> {
    stream.write_all(b"SSH-2.0-flextoe\r\n").ok()?;

    let mut reply = BufReader::new(stream.take(MAX_OFFER_BYTES));
    skip_greeting(&mut reply)?;
    if read_packet_type(&mut reply)? != KEY_EXCHANGE_INIT {
        return None;
    }

    let key_exchange = read_name_list(&mut reply)?;
    let host_key = read_name_list(&mut reply)?;
    let encryption_to_server = read_name_list(&mut reply)?;
    let _encryption_to_client = read_name_list(&mut reply)?;
    let authentication_to_server = read_name_list(&mut reply)?;

    Some(vec![
        Offer {
            purpose: "key exchange",
            method: MethodType::Kex,
            names: key_exchange,
        },
        Offer {
            purpose: "its host key",
            method: MethodType::HostKey,
            names: host_key,
        },
        Offer {
            purpose: "encryption",
            method: MethodType::CryptCs,
            names: encryption_to_server,
        },
        Offer {
            purpose: "message authentication",
            method: MethodType::MacCs,
            names: authentication_to_server,
        },
    ])
}

/// Skips the lines of text before the first packet. The last of them gives the server's version.
fn skip_greeting(reply: &mut impl BufRead) -> Option<()> {
    let mut line = Vec::new();
    while !line.starts_with(b"SSH-") {
        line.clear();
        let length = reply.read_until(b'\n', &mut line).ok()?;
        if length == 0 {
            return None;
        }
    }
    Some(())
}

/// Reads the head of the packet: four bytes for its length, one for its padding's length, one for
/// its type, and a cookie of sixteen.
fn read_packet_type(reply: &mut impl Read) -> Option<u8> {
    const TYPE_POSITION: usize = 5;

    let mut head = [0; 22];
    reply.read_exact(&mut head).ok()?;
    Some(head[TYPE_POSITION])
}

/// A name list is four bytes for its length, and then its text.
fn read_name_list(reply: &mut impl Read) -> Option<String> {
    let mut length = [0; 4];
    reply.read_exact(&mut length).ok()?;
    let length = u32::from_be_bytes(length);

    let mut names = String::new();
    reply.take(length.into()).read_to_string(&mut names).ok()?;
    Some(names)
}

//! Opens a socket to the server and starts SSH on it. No credential is sent here.

use std::io;
use std::net::{Shutdown, TcpStream, ToSocketAddrs};

use ssh2::{MethodType, Session};

use super::algorithms;
use super::host_key::HostKey;
use super::options::FetchOptions;
use super::ssh_errors::{is_timeout, ssh_error};
use crate::support::error::{Error, ErrorKind, Result};

/// An SSH session with a server that is not yet known to be the right one.
pub(super) struct Handshake {
    pub(super) session: Session,
    pub(super) socket: Socket,
}

/// A second handle to a session's socket, with which it can be closed at once.
pub(super) struct Socket(TcpStream);

impl Socket {
    /// Closes the socket under the session. Ending the session in the normal way would wait out
    /// the time-out on a server that has stalled.
    pub(super) fn abort(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

impl Handshake {
    /// Connects, and asks the server to sign with the first of the `host_key_algorithms` that it
    /// has a key for. They are separated by commas.
    pub(super) fn perform(options: &FetchOptions, host_key_algorithms: &str) -> Result<Self> {
        let not_connected = |cause: io::Error| cannot_connect(options, &cause);
        let socket = Socket(open_stream(options).map_err(not_connected)?);
        let stream = socket.0.try_clone().map_err(not_connected)?;

        match start_ssh(stream, options, host_key_algorithms) {
            Ok(session) => Ok(Self { session, socket }),
            Err(cause) => {
                socket.abort();
                Err(explain_failure(options, &cause))
            }
        }
    }

    /// Returns the key that the server signed with. It is empty if libssh2 gives none.
    pub(super) fn host_key(&self) -> HostKey {
        match self.session.host_key() {
            Some((bytes, _key_type)) => HostKey::new(bytes.to_vec()),
            None => HostKey::new(Vec::new()),
        }
    }
}

/// Connects to the first of the host's addresses that answers.
fn open_stream(options: &FetchOptions) -> io::Result<TcpStream> {
    let mut last_failure = io::Error::other("the name has no address");

    for address in (options.bare_host(), options.port).to_socket_addrs()? {
        match TcpStream::connect_timeout(&address, options.timeout) {
            Ok(stream) => {
                stream.set_nodelay(true)?;
                return Ok(stream);
            }
            Err(cause) => last_failure = cause,
        }
    }
    Err(last_failure)
}

fn start_ssh(
    stream: TcpStream,
    options: &FetchOptions,
    host_key_algorithms: &str,
) -> Result<Session, ssh2::Error> {
    let milliseconds = u32::try_from(options.timeout.as_millis()).unwrap_or(u32::MAX);

    let mut session = Session::new()?;
    // To libssh2, a time-out of zero means none at all.
    session.set_timeout(milliseconds.max(1));
    session.method_pref(MethodType::HostKey, host_key_algorithms)?;
    session.set_tcp_stream(stream);

    session.handshake()?;
    Ok(session)
}

fn cannot_connect(options: &FetchOptions, cause: &io::Error) -> Error {
    let FetchOptions { host, port, .. } = options;
    let message = format!("cannot connect to {host}, port {port}: {cause}");
    Error::new(ErrorKind::Network, message)
        .help("check the host and the port, and that the firewall lets that port out")
}

/// Names the algorithms that the server lacks if that is the cause, and else quotes libssh2.
fn explain_failure(options: &FetchOptions, cause: &ssh2::Error) -> Error {
    if !is_timeout(cause)
        && let Some(mismatch) = algorithm_mismatch(options)
    {
        return mismatch;
    }

    let FetchOptions { host, port, .. } = options;
    ssh_error(&format!("start SSH with {host}, port {port}"), cause)
}

fn algorithm_mismatch(options: &FetchOptions) -> Option<Error> {
    let stream = open_stream(options).ok()?;
    stream.set_read_timeout(Some(options.timeout)).ok()?;
    algorithms::find_mismatch(stream)
}

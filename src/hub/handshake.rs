//! Opens a socket to the server and starts SSH on it. No credential is sent here.

use std::net::{Shutdown, TcpStream};

use ssh2::{MethodType, Session};

use super::algorithms;
use super::host_key::HostKey;
use super::options::FetchOptions;
use super::route::Route;
use super::ssh_errors::{is_timeout, ssh_error};
use crate::support::error::{Error, IoContext, Result};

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
    pub(super) fn perform(route: &Route<'_>, host_key_algorithms: &str) -> Result<Self> {
        let stream = route.open_stream()?;
        let second_handle = stream.try_clone();
        let socket = Socket(second_handle.or_cannot("connect to", route.destination())?);

        match start_ssh(stream, route.options, host_key_algorithms) {
            Ok(session) => Ok(Self { session, socket }),
            Err(cause) => {
                socket.abort();
                Err(explain_failure(route, &cause))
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

/// Names the algorithms that the server lacks if that is the cause, and else quotes libssh2.
fn explain_failure(route: &Route<'_>, cause: &ssh2::Error) -> Error {
    if !is_timeout(cause)
        && let Some(mismatch) = algorithm_mismatch(route)
    {
        return mismatch;
    }

    ssh_error(&format!("start SSH with {}", route.destination()), cause)
}

fn algorithm_mismatch(route: &Route<'_>) -> Option<Error> {
    let stream = route.open_stream().ok()?;
    stream.set_read_timeout(Some(route.options.timeout)).ok()?;
    algorithms::find_mismatch(stream)
}

//! A connection that is made again when it breaks.

use std::io;
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::time::Duration;

use ssh2::{MethodType, Session, Sftp};

use super::failure::{is_time_out, network};
use super::login::Credentials;
use super::trust::Trust;
use super::{FetchOptions, offer};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::Prompter;

const PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];

pub(super) struct Link {
    pub(super) sftp: Sftp,
    socket: Socket,
}

/// Closing politely would wait out the time-out on a server that has stalled.
struct Socket(TcpStream);

impl Socket {
    fn cut(&self) {
        let _ = self.0.shutdown(Shutdown::Both);
    }
}

impl Link {
    /// Call before dropping a remote file after a failure.
    pub(super) fn cut_after(&self, error: &Error) {
        if error.kind() == ErrorKind::Network {
            self.socket.cut();
        }
    }
}

pub(super) struct Connection<'a> {
    options: &'a FetchOptions,
    prompter: &'a dyn Prompter,
    trust: Trust,
    credentials: Credentials,
    link: Option<Link>,
    /// The last attempt to connect failed, so further files are not worth trying.
    pub(super) is_down: bool,
}

impl<'a> Connection<'a> {
    pub(super) fn new(options: &'a FetchOptions, prompter: &'a dyn Prompter) -> Result<Self> {
        let (trust, credentials) = (Trust::new(options)?, Credentials::new(options, prompter)?);
        Ok(Self {
            options,
            prompter,
            trust,
            credentials,
            link: None,
            is_down: false,
        })
    }

    /// Does `work`, and after a network error does it again on a new connection.
    pub(super) fn with<T>(&mut self, mut work: impl FnMut(&Link) -> Result<T>) -> Result<T> {
        let mut pauses = PAUSES.iter();
        loop {
            let link = self.link.take().map_or_else(|| self.connect(), Ok);
            self.is_down = link.is_err();
            let outcome = link.and_then(|link| {
                let outcome = work(&link);
                match &outcome {
                    Err(error) if error.kind() == ErrorKind::Network => link.socket.cut(),
                    _ => self.link = Some(link),
                }
                outcome
            });
            match (outcome, pauses.next()) {
                (Err(error), Some(pause)) if error.kind() == ErrorKind::Network => {
                    std::thread::sleep(*pause)
                }
                (outcome, _) => return outcome,
            }
        }
    }

    fn connect(&mut self) -> Result<Link> {
        // A fingerprint does not tell which of the server's keys it is of, so each is looked at in turn.
        let mut seen: Vec<Vec<u8>> = Vec::new();
        let (session, socket) = loop {
            let algorithms = self.trust.algorithms(&seen);
            let (session, socket) = match self.handshake(&algorithms) {
                Err(_) if !seen.is_empty() => return Err(self.trust.mismatch(&seen)),
                other => other?,
            };
            let key = session.host_key().map_or(&[][..], |(key, _)| key).to_vec();
            if self
                .trust
                .accepts(&key, self.prompter, !self.options.dry_run)?
            {
                break (session, socket);
            }
            let is_last = seen.contains(&key) || !algorithms.contains(',');
            seen.push(key);
            if is_last || self.trust.algorithms(&seen).is_empty() {
                return Err(self.trust.mismatch(&seen));
            }
        };
        let sftp = (self
            .credentials
            .log_in(&session, self.options, self.prompter))
        .and_then(|()| {
            session
                .sftp()
                .map_err(|cause| network("start SFTP", &cause))
        })
        .inspect_err(|_| socket.cut())?;
        Ok(Link { sftp, socket })
    }

    fn handshake(&self, algorithms: &str) -> Result<(Session, Socket)> {
        let FetchOptions {
            host,
            port,
            timeout,
            ..
        } = self.options;
        let open = || {
            let mut failure = io::Error::other("the name has no address");
            for address in (host.trim_matches(['[', ']']), *port).to_socket_addrs()? {
                match TcpStream::connect_timeout(&address, *timeout) {
                    Ok(stream) => {
                        return stream
                            .set_nodelay(true)
                            .and_then(|()| Ok((stream.try_clone()?, stream)));
                    }
                    Err(cause) => failure = cause,
                }
            }
            Err(failure)
        };
        let (stream, socket) = open().map_err(|cause| {
            Error::new(
                ErrorKind::Network,
                format!("cannot connect to {host}, port {port}: {cause}"),
            )
            .help("check the host and the port, and that the firewall lets that port out")
        })?;
        let start = || {
            let mut session = Session::new()?;
            session.set_timeout(
                u32::try_from(timeout.as_millis())
                    .unwrap_or(u32::MAX)
                    .max(1),
            );
            session.method_pref(MethodType::HostKey, algorithms)?;
            session.set_tcp_stream(stream);
            session.handshake().map(|()| session)
        };
        let session = start().map_err(|cause| {
            let explained = || {
                let (stream, _) = open().ok()?;
                stream.set_read_timeout(Some(*timeout)).ok()?;
                offer::mismatch(stream)
            };
            let _ = socket.shutdown(Shutdown::Both);
            let mismatch = if is_time_out(&cause) {
                None
            } else {
                explained()
            };
            mismatch
                .unwrap_or_else(|| network(&format!("start SSH with {host}, port {port}"), &cause))
        })?;
        Ok((session, Socket(socket)))
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        self.link.iter().for_each(|link| link.socket.cut());
    }
}

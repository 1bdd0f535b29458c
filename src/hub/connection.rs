//! Keeps a connection to the server, and makes it again when it breaks.

use std::time::Duration;

use ssh2::{Session, Sftp};

use super::handshake::{Handshake, Socket};
use super::host_key::HostKey;
use super::login::Credentials;
use super::options::FetchOptions;
use super::route::Route;
use super::ssh_errors::ssh_error;
use super::trust::{KeyCheck, Trust};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::progress::WorkCounter;
use crate::support::prompt::Prompter;

/// The pause before each further attempt after a network error.
const RETRY_PAUSES: [Duration; 2] = [Duration::from_millis(500), Duration::from_secs(2)];

/// An SFTP session with a server that is trusted, and that has accepted the login.
pub(super) struct SftpSession {
    pub(super) sftp: Sftp,
    socket: Socket,
}

impl SftpSession {
    /// Call this after a failure, before a remote file or folder is dropped. Closing that would
    /// otherwise wait out the time-out on a server that has stalled.
    pub(super) fn abort_if_network_error(&self, error: &Error) {
        if error.kind() == ErrorKind::Network {
            self.socket.abort();
        }
    }
}

/// Gives work an SFTP session, which it opens when there is none.
pub(super) struct Connection<'a> {
    options: &'a FetchOptions,
    prompter: &'a dyn Prompter,
    progress: &'a dyn WorkCounter,
    route: Route<'a>,
    trust: Trust,
    credentials: Credentials,
    session: Option<SftpSession>,
    is_down: bool,
}

impl<'a> Connection<'a> {
    /// Reads the trusted host keys and the private key. It does not connect yet.
    pub(super) fn new(
        options: &'a FetchOptions,
        prompter: &'a dyn Prompter,
        progress: &'a dyn WorkCounter,
    ) -> Result<Self> {
        let route = Route::new(options)?;
        let trust = Trust::new(options)?;
        let credentials = Credentials::new(options, prompter)?;

        Ok(Self {
            options,
            prompter,
            progress,
            route,
            trust,
            credentials,
            session: None,
            is_down: false,
        })
    }

    /// Whether the last attempt to connect failed, so that further files are not worth trying.
    pub(super) fn is_down(&self) -> bool {
        self.is_down
    }

    /// Does `work`, and after a network error does it again in a new session.
    pub(super) fn with_retries<T>(
        &mut self,
        work: impl Fn(&SftpSession) -> Result<T>,
    ) -> Result<T> {
        for pause in RETRY_PAUSES {
            match self.attempt(&work) {
                Err(error) if error.kind() == ErrorKind::Network => std::thread::sleep(pause),
                outcome => return outcome,
            }
        }
        self.attempt(&work)
    }

    /// Does `work` once. The session is kept for later work, unless the network failed.
    fn attempt<T>(&mut self, work: impl Fn(&SftpSession) -> Result<T>) -> Result<T> {
        self.progress.stop_if_interrupted()?;

        let session = match self.session.take() {
            Some(session) => Ok(session),
            None => self.connect(),
        };
        self.is_down = session.is_err();
        let session = session?;

        let outcome = work(&session);
        match &outcome {
            Err(error) if error.kind() == ErrorKind::Network => session.socket.abort(),
            _ => self.session = Some(session),
        }
        outcome
    }

    fn connect(&mut self) -> Result<SftpSession> {
        let Handshake { session, socket } = self.trusted_handshake()?;

        match self.log_in_and_start_sftp(&session) {
            Ok(sftp) => Ok(SftpSession { sftp, socket }),
            Err(error) => {
                socket.abort();
                Err(error)
            }
        }
    }

    /// Starts SSH with a server whose host key is trusted.
    ///
    /// A server may have several keys, and shows one per handshake. A pinned fingerprint does not
    /// say which of them it belongs to, so each is asked for in turn.
    fn trusted_handshake(&mut self) -> Result<Handshake> {
        let mut seen: Vec<HostKey> = Vec::new();
        loop {
            let algorithms = self.trust.algorithms_to_ask_for(&seen);
            let handshake = match Handshake::perform(&self.route, &algorithms) {
                Ok(handshake) => handshake,
                Err(error) if seen.is_empty() => return Err(error),
                // A handshake fails when the server has no key of any type that is left.
                Err(_) => return Err(self.trust.no_pinned_key_error(&seen)),
            };

            let key = handshake.host_key();
            match self.trust.check(&key, self.prompter)? {
                KeyCheck::Trusted => return Ok(handshake),
                KeyCheck::NotThePinnedKey => {}
            }

            let is_repeated = seen.contains(&key);
            let was_only_algorithm = !algorithms.contains(',');
            seen.push(key);

            let is_any_type_left = !self.trust.algorithms_to_ask_for(&seen).is_empty();
            if is_repeated || was_only_algorithm || !is_any_type_left {
                return Err(self.trust.no_pinned_key_error(&seen));
            }
        }
    }

    fn log_in_and_start_sftp(&mut self, session: &Session) -> Result<Sftp> {
        self.credentials
            .log_in(session, self.options, self.prompter)?;
        session
            .sftp()
            .map_err(|cause| ssh_error("start SFTP", &cause))
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        if let Some(session) = &self.session {
            session.socket.abort();
        }
    }
}

//! The one error type: what went wrong, where, and what to do.

use std::fmt::Display;
use std::io;

/// The result of every fallible function of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job failed. Its message says what and where, and on a `help:` line what to do.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}{}", help.as_ref().map(|help| format!("\nhelp: {help}")).unwrap_or_default())]
pub struct Error {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
}

/// The broad cause of an [`Error`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The data has findings: an invalid ToE file, a missing price, volume without a contract.
    Findings,
    /// An argument, a setting or a file of the user's own cannot be used as it is.
    Input,
    /// A file could not be read or written.
    Io,
    /// The reader of the output went away.
    ClosedPipe,
    /// A server could not be reached, or its answer cannot be used.
    Network,
    /// A server is not trusted, or refused the credentials.
    Access,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            help: None,
        }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn findings(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Findings, message)
    }

    /// A failure to `action` ("read", "write") the file at `place`.
    pub(crate) fn io(action: &str, place: impl Display, cause: &io::Error) -> Self {
        let error = Self::new(ErrorKind::Io, format!("cannot {action} {place}: {cause}"));
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self { kind: ErrorKind::ClosedPipe, ..error },
            _ if is_in_use(cause) => Self {
    message: format!("cannot {action} {place}: another program has it open"),
    ..error
}
.help("close it, in Excel for example, and run again"),
_ if error.message.contains('*') => {
    error.help("a pattern works only among the paths of a command; here, name a file or a folder")
}
// In TOML, "C:\temp" holds a tab. In the shell, "C:\My files\" ends in a quote.
io::ErrorKind::InvalidFilename if cfg!(windows) => error.help(
    "in the settings, write a path in single quotes; in a command, leave out a `\\` before the closing quote",
),
            io::ErrorKind::NotFound => error.help("check the path's spelling and the working folder"),
            io::ErrorKind::PermissionDenied => {
                error.help("check the permissions, and close the file if Excel has it open")
            }
            io::ErrorKind::StorageFull => error.help("free some disk space and run again"),
            _ => error,
        }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds another way out to the help.
    pub(crate) fn or_help(self, other: impl Display) -> Self {
        let help = self
            .help
            .as_ref()
            .map_or_else(|| other.to_string(), |help| format!("{help}; or {other}"));
        self.help(help)
    }

    /// Adds a line to the help.
    pub(crate) fn also_help(self, more: impl Display) -> Self {
        let help = self
            .help
            .as_ref()
            .map_or_else(|| more.to_string(), |help| format!("{help}\nhelp: {more}"));
        self.help(help)
    }

    /// Puts the place where it happened in front of the message.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Windows's sharing and lock violations. Other systems let an open file be read and replaced.
pub(crate) fn is_in_use(cause: &io::Error) -> bool {
    cfg!(windows) && matches!(cause.raw_os_error(), Some(32 | 33))
}

pub(crate) trait IoContext<T> {
    fn or_cannot(self, action: &str, place: impl Display) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn or_cannot(self, action: &str, place: impl Display) -> Result<T> {
        self.map_err(|cause| Error::io(action, place, &cause))
    }
}

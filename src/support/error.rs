//! The one error type, which says what went wrong, where, and what to do about it.

use std::any::Any;
use std::fmt::{Debug, Display};
use std::io;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

/// The result of every fallible function of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The reason why a job failed.
///
/// Its message says what went wrong and where. A `help:` line after it says what to do.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}{}", help_line(help.as_deref()))]
pub struct Error {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    details: Option<Arc<dyn Details>>,
}

/// Data that a higher layer attaches to an error, and whose type this layer may not know.
pub(crate) trait Details: Any + Debug + Send + Sync + RefUnwindSafe {}

impl<T: Any + Debug + Send + Sync + RefUnwindSafe> Details for T {}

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
    /// The program that was reading the output went away.
    ClosedPipe,
    /// A server could not be reached, or its answer cannot be used.
    Network,
    /// A server is not trusted, or refused the credentials.
    Access,
    /// The desk's [`Progress`](crate::Progress) asked the job to stop.
    Interrupted,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            help: None,
            details: None,
        }
    }

    /// Makes an error of the kind [`ErrorKind::Input`].
    ///
    /// A program can use it for its own arguments, or to stop
    /// [`Rows::for_each`](crate::Rows::for_each).
    pub fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// Makes an error of the kind [`ErrorKind::Findings`].
    pub(crate) fn findings(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Findings, message)
    }

    /// Makes the error with which a job ends when it is asked to stop.
    pub(crate) fn interrupted() -> Self {
        Self::new(ErrorKind::Interrupted, "the job was interrupted").help("run it again")
    }

    /// Describes a failure to do `action`, such as "read" or "write", to the file at `place`.
    pub(crate) fn io(action: &str, place: impl Display, cause: &io::Error) -> Self {
        let message = format!("cannot {action} {place}: {cause}");
        if cause.kind() == io::ErrorKind::BrokenPipe {
            return Self::new(ErrorKind::ClosedPipe, message);
        }
        if is_in_use(cause) {
            let message = format!("cannot {action} {place}: another program has it open");
            return Self::new(ErrorKind::Io, message)
                .help("close it, in Excel for example, and run again");
        }

        let help = help_for_io(&message, cause.kind());
        Self {
            help: help.map(String::from),
            ..Self::new(ErrorKind::Io, message)
        }
    }

    /// Sets what the user can do about the error, in place of any earlier help.
    #[must_use]
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds an alternative to the help, on the same line.
    pub(crate) fn or_help(self, alternative: impl Display) -> Self {
        self.append_help("; or ", alternative)
    }

    /// Adds another `help:` line.
    pub(crate) fn also_help(self, more: impl Display) -> Self {
        self.append_help("\nhelp: ", more)
    }

    fn append_help(self, separator: &str, more: impl Display) -> Self {
        let help = match &self.help {
            Some(earlier) => format!("{earlier}{separator}{more}"),
            None => more.to_string(),
        };
        self.help(help)
    }

    /// Puts the place where the error happened in front of its message.
    pub(crate) fn at(mut self, place: impl Display) -> Self {
        self.message = format!("{place}: {}", self.message);
        self
    }

    /// Returns what went wrong and where, without the help.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    pub(crate) fn with_details(mut self, details: impl Details) -> Self {
        self.details = Some(Arc::new(details));
        self
    }

    /// Returns what [`with_details`](Self::with_details) was given, if it has this type.
    pub(crate) fn details<T: Details>(&self) -> Option<&T> {
        let details: &dyn Any = self.details.as_deref()?;
        details.downcast_ref()
    }

    /// Returns the broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

fn help_line(help: Option<&str>) -> String {
    match help {
        Some(help) => format!("\nhelp: {help}"),
        None => String::new(),
    }
}

/// Chooses the help for a failure of the file system, if there is any to give.
fn help_for_io(message: &str, cause: io::ErrorKind) -> Option<&'static str> {
    if message.contains('*') {
        return Some(
            "a pattern works only among the paths of a command; here, name a file or a folder",
        );
    }
    match cause {
        // In TOML, "C:\temp" holds a tab. In the shell, "C:\My files\" ends in a quote.
        io::ErrorKind::InvalidFilename if cfg!(windows) => Some(
            "in the settings, write a path in single quotes; \
             in a command, leave out a `\\` before the closing quote",
        ),
        io::ErrorKind::NotFound => Some("check the path's spelling and the working folder"),
        io::ErrorKind::PermissionDenied => {
            Some("check the permissions, and close the file if Excel has it open")
        }
        io::ErrorKind::StorageFull => Some("free some disk space and run again"),
        _ => None,
    }
}

/// Returns whether Windows refused a file because another program has it open.
///
/// Other systems let an open file be read and replaced.
pub(crate) fn is_in_use(cause: &io::Error) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    const LOCK_VIOLATION: i32 = 33;

    let code = cause.raw_os_error();
    cfg!(windows) && matches!(code, Some(SHARING_VIOLATION | LOCK_VIOLATION))
}

/// Turns the error of an [`io::Result`] into an [`Error`] that names the file.
pub(crate) trait IoContext<T> {
    /// Words a failure as "cannot `action` `place`", followed by its cause.
    fn or_cannot(self, action: &str, place: impl Display) -> Result<T>;
}

impl<T> IoContext<T> for io::Result<T> {
    fn or_cannot(self, action: &str, place: impl Display) -> Result<T> {
        self.map_err(|cause| Error::io(action, place, &cause))
    }
}

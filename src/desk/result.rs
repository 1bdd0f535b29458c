//! What every job gives back.

use std::path::Path;

use super::output::Output;
use crate::notice::Notice;
use crate::support::atomic::ProtectedFiles;
use crate::support::error::{Error, ErrorKind, Result};

/// How a job ended. A later variant is worse than an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// The job was done, and nothing needs attention.
    Clean,
    /// The data has findings, such as an invalid file, a difference or a changed amount.
    Findings,
    /// The job, or a part of it, could not be done.
    Failed,
}

impl Verdict {
    /// The verdict on a job that ended in this error.
    pub fn of_error(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::Findings => Self::Findings,
            _ => Self::Failed,
        }
    }

    pub(super) fn of_notice(notice: &Notice) -> Self {
        if !notice.needs_attention() {
            Self::Clean
        } else if notice.is_failure() {
            Self::Failed
        } else {
            Self::Findings
        }
    }

    /// The exit code that the command gives for it: 0, 1 or 2.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Clean => 0,
            Self::Findings => 1,
            Self::Failed => 2,
        }
    }
}

/// What a job of a [`Desk`](crate::Desk) gives: its value, and what there is to say about it.
///
/// Look at the verdict before you trust the value. With `skip_invalid`, for example, a total may
/// lack a file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct JobResult<T> {
    /// What the job was done for, such as rows or a report.
    pub value: T,
    /// Whether anything needs attention.
    pub verdict: Verdict,
    /// Everything that was left out, assumed or doubted.
    pub notices: Vec<Notice>,
    /// The files and connections that could not be used, and that the job went on without.
    pub failures: Vec<Error>,
    /// The first this many notices were told to the desk's progress while the job ran.
    pub(super) notices_told: usize,
    /// The files that the job has read.
    pub(super) inputs: ProtectedFiles,
}

impl<T> JobResult<T> {
    /// The notices that the desk's [`Progress`](crate::Progress) has not heard.
    ///
    /// A program that shows notices as they come needs only these at the end.
    pub fn closing_notices(&self) -> &[Notice] {
        self.notices.get(self.notices_told..).unwrap_or_default()
    }

    /// Starts a file for the job's output. It appears whole at [`Output::finish`], or not at all.
    ///
    /// # Errors
    /// The path is one of the files that the job has read, or it cannot be written.
    pub fn create_file(&self, path: impl AsRef<Path>) -> Result<Output<'static>> {
        self.inputs.refuse(path.as_ref())?;
        Output::create_file(path.as_ref())
    }
}

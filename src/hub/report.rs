//! Says what a fetch found on the server, and what became of each new file.

use std::path::PathBuf;

use crate::notice::{Detail, FilePath, Message, Notice};
use crate::support::error::Error;
use crate::support::macros::named_enum;
use crate::toe::FileReport;

named_enum! {
    /// What became of a file that the archive did not have on record.
    #[non_exhaustive]
    pub enum FetchStatus as "a status" {
        /// It is the first file of its type, receiver and month.
        New = "new",
        /// The archive already had another file of its type, receiver and month.
        Revision = "revision",
        /// The archive had a file of the same name with other content. Both are kept.
        Changed = "changed",
        /// The archive already had the same bytes.
        Held = "held",
        /// Someone edited the archive's copy. The original is back, beside the edited one.
        Restored = "restored",
        /// It would have been fetched, but this was a dry run.
        Wanted = "would-fetch",
        /// It could not be fetched.
        Failed = "failed",
    }
}

/// One file that was fetched, or should have been.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Arrival {
    /// The file's path on the server.
    pub remote: String,
    /// What became of the file.
    pub status: FetchStatus,
    /// The file's size in bytes, if the server gives it.
    pub size: Option<u64>,
    /// The file's path in the archive. There is none after a failure or a dry run.
    pub path: Option<PathBuf>,
    /// The file in the archive that this one revises, or whose name it has.
    pub earlier: Option<PathBuf>,
    /// The result of validating the file. A zip file has one for each ToE file in it.
    pub reports: Vec<FileReport>,
    /// Why the file could not be fetched.
    pub error: Option<Error>,
}

impl Arrival {
    /// Returns a notice if the file failed, or if it came after an earlier one.
    pub(super) fn notice(&self) -> Option<Notice> {
        if let Some(error) = &self.error {
            let message = Message::HubFileFailed {
                remote: self.remote.clone(),
                cause: Detail(error.to_string()),
            };
            return Some(message.into());
        }

        let earlier = FilePath(self.earlier.as_ref()?.display().to_string());
        let path = FilePath(self.path.as_ref()?.display().to_string());
        let message = match self.status {
            FetchStatus::Changed => Message::HubFileChanged { earlier, path },
            _ => Message::HubRevision { earlier, path },
        };
        Some(message.into())
    }
}

/// The outcome of [`fetch`](crate::fetch).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FetchReport {
    /// The files that the archive did not have on record, in the order of the listing.
    pub arrivals: Vec<Arrival>,
    /// How many files the archive had on record already.
    pub held: u64,
    /// The paths on the server of the files that are not ToE files.
    pub passed_over: Vec<String>,
    /// A sentence for each folder or link that could not be looked into.
    pub warnings: Vec<String>,
    /// The warnings as notices, followed by notices of what was passed over, failed or changed.
    pub notices: Vec<Notice>,
    /// Whether the files were only listed, so that the archive is as it was.
    pub is_dry_run: bool,
}

impl FetchReport {
    /// Whether every folder was searched and every new file was fetched.
    pub fn is_complete(&self) -> bool {
        let has_failed_file = self.arrivals.iter().any(|arrival| arrival.error.is_some());
        let has_unread_folder = self
            .notices
            .iter()
            .any(|notice| matches!(notice.message, Message::HubFolderUnread { .. }));

        !has_failed_file && !has_unread_folder
    }
}

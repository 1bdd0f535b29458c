//! A file on the server, and the checks that the server has finished writing it.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

use chrono::{DateTime, Utc};

use super::connection::SftpSession;
use super::ssh_errors::ssh_error;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::text::is_unsafe_to_print;

/// A file as the server listed it. A server need not give a size or a time.
#[derive(Debug, Clone)]
pub(super) struct RemoteFile {
    pub(super) path: PathBuf,
    pub(super) name: String,
    /// The size in bytes.
    pub(super) size: Option<u64>,
    /// The time of the last write, in seconds since 1970.
    pub(super) modified: Option<u64>,
}

impl RemoteFile {
    /// Returns the path as the manifest and the report give it.
    pub(super) fn printable_path(&self) -> String {
        let path = self.path.to_string_lossy();
        let path = path.strip_prefix("./").unwrap_or(&path);
        path.replace(is_unsafe_to_print, "_")
    }

    /// Returns the time of the last write, unless it is too large for SFTP's 32 bits.
    pub(super) fn modified_time(&self) -> Option<DateTime<Utc>> {
        let seconds = u32::try_from(self.modified?).ok()?;
        DateTime::from_timestamp(seconds.into(), 0)
    }

    /// Waits until the file has been left alone for `quiet_time`. That counts from its last write,
    /// or from when it was listed if that is earlier.
    pub(super) fn wait_until_quiet(&self, quiet_time: Duration, listed_at: Instant) {
        let since_written = self.time_since_written().unwrap_or_default();
        let quiet_so_far = since_written.max(listed_at.elapsed());
        std::thread::sleep(quiet_time.saturating_sub(quiet_so_far));
    }

    /// Returns an error if the size or the time of the file is no longer as it was listed.
    pub(super) fn check_unchanged(&self, session: &SftpSession) -> Result<()> {
        let path = self.path.display();
        let current = session
            .sftp
            .stat(&self.path)
            .map_err(|cause| ssh_error(&format!("check {path}"), &cause))?;

        if known_to_differ(self.size, current.size) || known_to_differ(self.modified, current.mtime)
        {
            let message = format!("{path} is still being written on the server");
            return Err(Error::new(ErrorKind::Io, message).help("fetch again later"));
        }
        Ok(())
    }

    /// Returns `None` if the server gave no time, or one in the future.
    fn time_since_written(&self) -> Option<Duration> {
        // File times have whole seconds, so the last write may be up to one second later.
        let seconds = self.modified?.saturating_add(1);
        let written = SystemTime::UNIX_EPOCH.checked_add(Duration::from_secs(seconds))?;
        written.elapsed().ok()
    }
}

fn known_to_differ(listed: Option<u64>, current: Option<u64>) -> bool {
    listed.is_some() && current.is_some() && listed != current
}

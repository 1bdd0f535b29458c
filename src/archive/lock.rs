//! The lock that keeps two runs from writing to one folder at the same time.

use std::fs::File;
use std::path::Path;
use std::time::Duration;

use crate::support::error::Result;
use crate::support::lock;

/// The name of the file that is locked.
pub(crate) const LOCK_FILE: &str = ".flextoe-lock";

/// Locks a folder until the returned file is dropped.
///
/// Returns `None` if another process still has the lock after `timeout`.
pub(super) fn lock_folder(folder: &Path, timeout: Duration) -> Result<Option<File>> {
    lock::acquire(&folder.join(LOCK_FILE), timeout)
}

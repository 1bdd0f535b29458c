//! Lock files, which keep two runs from working in one folder at the same time.
//!
//! The operating system releases a lock when its process dies, so a lock is never left stale.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use super::error::{Error, IoContext, Result};

const RETRY_INTERVAL: Duration = Duration::from_millis(100);

/// Locks the file at `path`. The lock is held until the returned file is dropped.
///
/// Returns `None` if another process still holds the lock after `timeout`.
pub(crate) fn acquire(path: &Path, timeout: Duration) -> Result<Option<File>> {
    let started = Instant::now();
    let file = File::options()
        .create(true)
        .truncate(false)
        .write(true)
        .open(path)
        .or_cannot("write", path.display())?;

    loop {
        match file.try_lock() {
            Ok(()) => return Ok(Some(file)),
            Err(TryLockError::WouldBlock) => {}
            Err(TryLockError::Error(cause)) => {
                return Err(Error::io("lock", path.display(), &cause));
            }
        }
        if started.elapsed() >= timeout {
            return Ok(None);
        }
        thread::sleep(RETRY_INTERVAL);
    }
}

/// Returns whether some process holds the lock at `path`. Asking changes no file.
#[cfg(feature = "web")]
pub(crate) fn is_held(path: &Path) -> bool {
    let Ok(file) = File::open(path) else {
        return false;
    };
    matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock))
}

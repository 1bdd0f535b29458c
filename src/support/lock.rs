//! Keeping two runs apart. The system releases a lock when its process dies.

use std::fs::{File, TryLockError};
use std::path::Path;
use std::time::{Duration, Instant};

use super::error::{Error, IoContext, Result};

/// The lock, held until it is dropped. `None` if another process still has it after `patience`.
pub(crate) fn acquire(path: &Path, patience: Duration) -> Result<Option<File>> {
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
            Err(TryLockError::Error(cause)) => {
                return Err(Error::io("lock", path.display(), &cause));
            }
            Err(TryLockError::WouldBlock) if started.elapsed() < patience => {
                std::thread::sleep(Duration::from_millis(100))
            }
            Err(TryLockError::WouldBlock) => return Ok(None),
        }
    }
}

//! Keeping two runs from writing to one results folder at the same time.

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;

use crate::archive::lock::LOCK_FILE;
use crate::support::atomic;
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::lock::acquire;

/// How long to wait for another run to end.
const LONGEST_WAIT: Duration = Duration::from_secs(20);

/// Creates the results folder, and keeps other runs out of it until the returned file is dropped.
pub(crate) fn lock(out: &Path) -> Result<File> {
    fs::create_dir_all(out).or_cannot("create", out.display())?;

    let Some(lock) = acquire(&out.join(LOCK_FILE), LONGEST_WAIT)? else {
        let message = format!("another run is writing to {}", out.display());
        return Err(Error::new(ErrorKind::Io, message)
            .help("wait for it to end; the lock goes with its process"));
    };

    // With the lock held, any unfinished file was left by a run that was killed.
    atomic::clear_partials(out, Duration::ZERO);
    Ok(lock)
}

/// Returns whether a run is at work in the results folder. Others hold the lock too, for a
/// moment, but do not mark the folder.
#[cfg(feature = "web")]
pub(crate) fn is_run_at_work(out: &Path) -> bool {
    super::unfinished::is_marked(out) && crate::support::lock::is_held(&out.join(LOCK_FILE))
}

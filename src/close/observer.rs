//! How a caller follows the monthly job while it runs.

#[cfg(feature = "sftp")]
use std::path::Path;

use crate::archive::Dataset;
#[cfg(feature = "sftp")]
use crate::hub::{self, FetchOptions, FetchReport};
#[cfg(feature = "sftp")]
use crate::support::error::Result;
use crate::support::progress::WorkCounter;

/// Follows the job while it runs.
pub(crate) trait Observer: WorkCounter {
    /// The job calls this once it has read the ToE files. A run that is skipped does not read them.
    fn read(&self, _dataset: &Dataset) {}

    /// Brings the archive up to date. An observer may do so itself, to show how that goes.
    #[cfg(feature = "sftp")]
    fn fetch(&self, archive: &Path, options: &FetchOptions) -> Result<FetchReport> {
        hub::fetch(archive, options)
    }
}

/// Nobody is watching.
impl Observer for () {}

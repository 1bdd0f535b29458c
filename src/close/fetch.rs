//! The job's first step.

use std::path::PathBuf;

use super::Observer;
use super::options::CloseOptions;
use crate::archive::find::find;
use crate::notice::{Notice, Step};
use crate::support::error::Result;

/// The paths to read, and how the fetch went. A failed fetch leaves the months already held to be done.
pub(super) fn from_hub(
    mut paths: Vec<PathBuf>,
    options: &CloseOptions,
    observer: &dyn Observer,
) -> Result<(Vec<PathBuf>, Option<Vec<Notice>>)> {
    let Some((archive, hub)) = &options.fetch else { return Ok((paths, None)) };
    if !paths.contains(archive) {
        paths.push(archive.clone());
    }
    let notices = match observer.fetch(archive, hub) {
        Ok(report) => report.notices.into_iter().map(|notice| notice.in_step(Step::Fetch)).collect(),
        Err(error) if find(&paths, &hub.read).is_ok_and(|found| !found.paths().is_empty()) => {
            vec![Notice::failure(Step::Fetch, error)]
        }
        Err(error) => return Err(error),
    };
    Ok((paths, Some(notices)))
}

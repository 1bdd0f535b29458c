//! The job's first step.

use std::path::PathBuf;

use super::Observer;
use super::options::CloseOptions;
use super::steps::Fetched;
use crate::archive::find::find;
use crate::notice::{Notice, Step};
use crate::support::error::Result;

/// The paths to read, and how the fetch went. A failed fetch leaves the months already held to be done.
pub(super) fn from_hub(
    mut paths: Vec<PathBuf>,
    options: &CloseOptions,
    observer: &dyn Observer,
    fetched: &mut Fetched,
) -> Result<Vec<PathBuf>> {
    let Some((archive, hub)) = &options.fetch else {
        return Ok(paths);
    };
    if !paths.contains(archive) {
        paths.push(archive.clone());
    }
    fetched.steps.push(Step::Fetch);
    match observer.fetch(archive, hub) {
        Ok(report) => fetched.notices.extend(
            report
                .notices
                .into_iter()
                .map(|notice| notice.in_step(Step::Fetch)),
        ),
        Err(error) if find(&paths, &hub.read).is_ok_and(|found| !found.paths().is_empty()) => {
            fetched.notices.push(Notice::failure(Step::Fetch, error))
        }
        Err(error) => return Err(error),
    }
    Ok(paths)
}

//! The job's first steps: fetching ToE files from the hub, and prices from their services.

#[cfg(feature = "sftp")]
use std::path::PathBuf;

#[cfg(feature = "sftp")]
use super::{observer::Observer, options::CloseOptions};
#[cfg(feature = "sftp")]
use crate::archive::find::find;
#[cfg(feature = "price-services")]
use crate::notice::NoticeSeverity;
use crate::notice::{Notice, Step};
#[cfg(feature = "sftp")]
use crate::support::error::Result;

/// The fetches that were done, and what they had to tell.
#[derive(Default)]
pub(super) struct Fetched {
    pub(super) steps: Vec<Step>,
    notices: Vec<Notice>,
}

impl Fetched {
    /// Brings the archive up to date if the options ask for it, and returns the paths to read.
    ///
    /// A fetch that fails stops the job only if there are no files to go on with.
    #[cfg(feature = "sftp")]
    pub(super) fn fetch_toe_files(
        &mut self,
        mut paths: Vec<PathBuf>,
        options: &CloseOptions,
        observer: &dyn Observer,
    ) -> Result<Vec<PathBuf>> {
        let Some((archive, hub)) = &options.fetch else {
            return Ok(paths);
        };
        if !paths.contains(archive) {
            paths.push(archive.clone());
        }

        self.steps.push(Step::Fetch);
        match observer.fetch(archive, hub) {
            Ok(report) => {
                for notice in report.notices {
                    self.notices.push(notice.in_step(Step::Fetch));
                }
            }
            Err(error) => {
                let has_files =
                    find(&paths, &hub.read).is_ok_and(|found| !found.paths().is_empty());
                if !has_files {
                    return Err(error);
                }
                self.notices.push(Notice::failure(Step::Fetch, error));
            }
        }
        Ok(paths)
    }

    /// Adds the notices of a fetch of prices. All but its failures become warnings.
    ///
    /// A month's prices may be incomplete and still cover its volumes. If not, settling says so.
    #[cfg(feature = "price-services")]
    pub(super) fn add_price_notices(&mut self, notices: Vec<Notice>) {
        self.steps.push(Step::FetchPrices);
        for mut notice in notices {
            if !notice.is_failure() {
                notice.severity = NoticeSeverity::Warning;
            }
            self.notices.push(notice.in_step(Step::FetchPrices));
        }
    }

    /// Returns the notices that go into the results folder, which are all but the remarks.
    pub(super) fn notices_for_results(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter().filter(|notice| !is_remark(notice))
    }

    /// Returns the notices that need attention and are about no month in particular.
    pub(super) fn problems(&self) -> impl Iterator<Item = &Notice> {
        self.notices_for_results()
            .filter(|notice| notice.month.is_none())
    }

    /// Returns the notices that only this run's report has, because they change no result.
    pub(super) fn remarks(&self) -> impl Iterator<Item = &Notice> {
        self.notices.iter().filter(|notice| is_remark(notice))
    }
}

fn is_remark(notice: &Notice) -> bool {
    notice.month.is_none() && !notice.needs_attention()
}

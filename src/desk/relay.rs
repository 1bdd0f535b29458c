//! Passes on to the user's [`Progress`] what the layers below the desk have to tell.

#[cfg(feature = "sftp")]
use std::path::Path;
use std::sync::Arc;

use super::progress::Progress;
use crate::archive::Dataset;
use crate::close::Observer;
#[cfg(feature = "sftp")]
use crate::hub::{FetchOptions, FetchReport};
#[cfg(any(feature = "sftp", feature = "meter"))]
use crate::notice::Notice;
use crate::support::progress::WorkCounter;
#[cfg(feature = "sftp")]
use crate::support::{error::Result, prompt::Prompter};

#[derive(Clone)]
pub(super) struct Relay {
    pub(super) progress: Arc<dyn Progress>,
    #[cfg(feature = "sftp")]
    pub(super) prompter: Arc<dyn Prompter>,
}

impl Relay {
    pub(super) fn to(progress: Arc<dyn Progress>) -> Self {
        Self {
            progress,
            #[cfg(feature = "sftp")]
            prompter: Arc::new(crate::support::prompt::Unattended),
        }
    }
}

impl WorkCounter for Relay {
    fn begin(&self, stage: &str, total: u64) {
        self.progress.begin(stage, total);
    }

    fn advance(&self, units: u64) {
        self.progress.advance(units);
    }

    fn is_interrupted(&self) -> bool {
        self.progress.is_interrupted()
    }
}

impl Observer for Relay {
    /// Tells of the files that are used or should have been. A superseded one no longer matters.
    fn read(&self, dataset: &Dataset) {
        self.progress.end();
        self.progress.passed_over(&dataset.passed_over);

        for (file, report) in dataset.reports().enumerate() {
            if dataset.is_used(file) || dataset.is_unusable(file) {
                self.progress.file_validated(report);
            }
        }
    }

    #[cfg(feature = "sftp")]
    fn fetch(&self, archive: &Path, options: &FetchOptions) -> Result<FetchReport> {
        let report = crate::hub::mirror::mirror(archive, options, self, self.prompter.as_ref())?;

        self.progress.end();
        self.progress.passed_over(&report.passed_over);
        for notice in &report.notices {
            if is_new_revision(notice) {
                self.progress.alert(notice);
            }
        }
        self.progress.fetched(&report);

        Ok(report)
    }
}

/// A new revision is an alert: it is told once, on the night that it arrives.
#[cfg(feature = "sftp")]
pub(super) fn is_new_revision(notice: &Notice) -> bool {
    matches!(notice.message, crate::notice::Message::HubRevision { .. })
}

#[cfg(feature = "meter")]
impl crate::meter::vendors::sync::SyncListener for Relay {
    fn notice(&self, notice: &Notice) {
        self.progress.alert(notice);
    }
}

//! What a job collects on its way: notices, failures, the files that it has read, and its verdict.

use std::path::Path;

use super::progress::Progress;
use super::result::{JobResult, Verdict};
use crate::notice::Notice;
use crate::support::atomic::ProtectedFiles;
use crate::support::error::{Error, Result};

pub(super) struct JobLog<'a> {
    progress: &'a dyn Progress,
    /// The progress has heard these notices.
    told: Vec<Notice>,
    /// Only the result has these notices.
    closing: Vec<Notice>,
    failures: Vec<Error>,
    inputs: ProtectedFiles,
    verdict: Verdict,
}

impl<'a> JobLog<'a> {
    pub(super) fn new(progress: &'a dyn Progress) -> Self {
        Self {
            progress,
            told: Vec::new(),
            closing: Vec::new(),
            failures: Vec::new(),
            inputs: ProtectedFiles::default(),
            verdict: Verdict::Clean,
        }
    }

    /// Adds notices that are told at once. They count towards the verdict.
    pub(super) fn add_notices(&mut self, notices: &[Notice]) {
        self.judge(notices);
        self.progress.notices(notices);
        self.keep_told(notices);
    }

    /// Adds notices about the result, which wait for the job's end. They count towards the verdict.
    pub(super) fn add_closing_notices(&mut self, notices: &[Notice]) {
        self.judge(notices);
        self.keep_closing(notices);
    }

    /// Adds a notice that the progress must show, even where it hides other warnings.
    #[cfg(feature = "meter")]
    pub(super) fn add_alert(&mut self, notice: &Notice) {
        self.progress.alert(notice);
        self.told.push(notice.clone());
    }

    /// Keeps notices that the progress has heard in another way, and leaves the verdict as it is.
    pub(super) fn keep_told(&mut self, notices: &[Notice]) {
        self.told.extend_from_slice(notices);
    }

    /// Keeps notices for the job's end, and leaves the verdict as it is.
    pub(super) fn keep_closing(&mut self, notices: &[Notice]) {
        self.closing.extend_from_slice(notices);
    }

    /// Adds something that the job goes on without, and says how grave that is.
    pub(super) fn add_failure(&mut self, error: Error, verdict: Verdict) {
        self.progress.part_failed(&error);
        self.failures.push(error);
        self.worsen(verdict);
    }

    /// Makes the verdict at least as bad as these notices ask.
    pub(super) fn judge(&mut self, notices: &[Notice]) {
        for notice in notices {
            self.worsen(Verdict::of_notice(notice));
        }
    }

    /// Makes the verdict at least this bad.
    pub(super) fn worsen(&mut self, verdict: Verdict) {
        self.verdict = self.verdict.max(verdict);
    }

    /// Names files that the job reads, so that no output replaces them.
    pub(super) fn protect<P: AsRef<Path>>(&mut self, inputs: impl IntoIterator<Item = P>) {
        self.inputs.add(inputs);
    }

    /// Fails if writing to this path would replace a protected file.
    pub(super) fn refuse_input(&self, path: &Path) -> Result<()> {
        self.inputs.refuse(path)
    }

    pub(super) fn finish<T>(self, value: T) -> JobResult<T> {
        let notices_told = self.told.len();
        let mut notices = self.told;
        notices.extend(self.closing);

        JobResult {
            value,
            verdict: self.verdict,
            notices,
            failures: self.failures,
            notices_told,
            inputs: self.inputs,
        }
    }
}

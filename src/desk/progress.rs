//! How a program follows a job while it runs.

use crate::notice::Notice;
use crate::support::error::Error;
use crate::toe::FileReport;

/// Follows the jobs of a [`Desk`](crate::Desk) while they run.
///
/// Every method does nothing by default, and may be called from any thread. The notices and
/// failures that it hears are in the job's [result](crate::JobResult) too. They are told early so
/// that they are not lost if the job ends in an error.
///
/// # Example
/// ```
/// use std::sync::{Arc, Mutex};
///
/// use flextoe::{Desk, Progress, Settings, ToeFiles};
///
/// #[derive(Default)]
/// struct Stages(Mutex<Vec<String>>);
///
/// impl Progress for Stages {
///     fn begin(&self, stage: &str, _total: u64) {
///         self.0.lock().unwrap().push(stage.to_owned());
///     }
/// }
///
/// let stages = Arc::new(Stages::default());
/// let desk = Desk::new(Settings::default()).with_progress(stages.clone());
/// desk.validate(&ToeFiles::new(["samples/market"]))?;
///
/// assert_eq!(stages.0.lock().unwrap().len(), 1);
/// # Ok::<(), flextoe::Error>(())
/// ```
pub trait Progress: Send + Sync {
    /// A stage of `total` units begins, and any earlier one has ended.
    ///
    /// A total of zero is unknown. The units are then bytes.
    fn begin(&self, _stage: &str, _total: u64) {}

    /// This many more units of the stage are done.
    fn advance(&self, _units: u64) {}

    /// The stage has ended, and no other follows at once. A job's last stage ends with the job.
    fn end(&self) {}

    /// Whether the job must stop. The job asks very often, and a yes must stay a yes.
    ///
    /// Reading ToE files, reconciling with books, making rows, fetching from the hub, the monthly
    /// job and billing then end with an error of the kind
    /// [`Interrupted`](crate::ErrorKind::Interrupted). No file is left half written. A job that is
    /// nearly done may still succeed.
    fn is_interrupted(&self) -> bool {
        false
    }

    /// These files were found among the ToE files, but are none.
    fn passed_over(&self, _paths: &[String]) {}

    /// A ToE file that the job needs has been read. Its report has the findings, if there are any.
    fn file_validated(&self, _report: &FileReport) {}

    /// The job has these notices so far, about something that it has just read.
    fn notices(&self, _notices: &[Notice]) {}

    /// Something has happened that will not be told again, such as a revision that arrived or
    /// readings that were deleted. Show it even where other warnings are hidden.
    fn alert(&self, _notice: &Notice) {}

    /// One file or connection cannot be used, and the job goes on without it.
    fn part_failed(&self, _error: &Error) {}

    /// A fetch from the hub has ended, by itself or as the first step of the monthly job.
    #[cfg(feature = "sftp")]
    fn fetched(&self, _report: &crate::hub::FetchReport) {}
}

/// The progress of a desk that nobody follows.
pub(super) struct Unwatched;

impl Progress for Unwatched {}

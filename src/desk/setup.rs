//! The desk itself: its settings, and who follows its work. Its methods are in `jobs/`.

use std::fmt;
use std::sync::Arc;

use super::job_log::JobLog;
use super::progress::{Progress, Unwatched};
use super::relay::Relay;
use super::rows::{RowSource, Rows};
use super::settings::Settings;
#[cfg(feature = "sftp")]
use crate::support::prompt::Prompter;
use crate::table::Column;

/// A settlement desk: everything that the `flextoe` command can do, with one method per job.
///
/// A desk never prints. A job gives a [`JobResult`](crate::JobResult) with its rows, its notices
/// and a verdict, or an [`Error`](crate::Error) if it could not be done. To follow a job while it
/// runs, give the desk a [`Progress`].
///
/// # Example
/// ```
/// use flextoe::{Desk, Settings, ToeFiles, Verdict};
///
/// let desk = Desk::new(Settings::from_path("samples/flextoe.toml")?);
///
/// let result = desk.settle(&ToeFiles::new(["samples/market/2025-10"]))?;
///
/// assert_eq!(result.verdict, Verdict::Clean);
/// for sentence in &result.value.who_pays {
///     println!("{sentence}");
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
#[derive(Clone)]
pub struct Desk {
    pub(super) settings: Settings,
    pub(super) relay: Relay,
}

impl Desk {
    /// Makes a desk that works under these settings. Nothing is read until a job is done.
    pub fn new(settings: Settings) -> Self {
        Self {
            settings,
            relay: Relay::to(Arc::new(Unwatched)),
        }
    }

    /// Lets `progress` follow every job of this desk.
    #[must_use]
    pub fn with_progress(mut self, progress: Arc<dyn Progress>) -> Self {
        self.relay.progress = progress;
        self
    }

    /// Lets `prompter` answer the questions of a login to the hub.
    ///
    /// Without one, an unknown host key is refused and nobody is asked for a password.
    #[cfg(feature = "sftp")]
    #[must_use]
    pub fn with_prompter(mut self, prompter: Arc<dyn Prompter>) -> Self {
        self.relay.prompter = prompter;
        self
    }

    /// The settings that the desk was made from.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub(super) fn start_job(&self) -> JobLog<'_> {
        let mut log = JobLog::new(self.relay.progress.as_ref());
        log.protect(self.settings.path());
        log
    }

    /// Makes rows that are written in the desk's CSV style, and with its names for the parties.
    pub(super) fn rows(&self, columns: Vec<Column>, source: impl RowSource) -> Rows {
        Rows::new(columns, self.settings.row_style(), source).interruptible(self.relay.clone())
    }

    /// Makes rows of cells that are all in memory already.
    #[cfg(any(feature = "sftp", feature = "meter"))]
    pub(super) fn rows_of_cells(
        &self,
        columns: Vec<Column>,
        rows: Vec<Vec<crate::table::Cell>>,
    ) -> Rows {
        self.rows(columns, move |table, _| {
            rows.iter().try_for_each(|cells| table.write_row(cells))
        })
    }
}

impl fmt::Debug for Desk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Desk")
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}

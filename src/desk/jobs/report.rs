//! One page about any number of months, without a results folder.

use crate::close::{self, CloseReport};
use crate::desk::result::JobResult;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::Power;
use crate::support::error::Result;

/// The choices for [`Desk::report`] that are no settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReportOptions {
    /// How much two sides may differ in a quarter-hour. The default is nothing.
    pub tolerance: Power,
}

/// The page that [`Desk::report`] makes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ReportPage {
    /// The whole page. It needs no other file, and has no scripts.
    pub html: String,
    /// The months on it, with their notices.
    pub report: CloseReport,
}

impl Desk {
    /// Does the steps of the monthly job, and gives one page to mail or print.
    ///
    /// Nothing is written or remembered, so the page does not say which amounts have changed.
    ///
    /// # Errors
    /// The contracts, the books or the files cannot be read, or a current file is invalid.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, ReportOptions, Settings, ToeFiles};
    ///
    /// let desk = Desk::new(Settings::from_path("samples/flextoe.toml")?);
    ///
    /// let files = ToeFiles::new(["samples/market/2025-10"]);
    /// let result = desk.report(&files, &ReportOptions::default())?;
    ///
    /// assert!(result.value.html.contains("278.34"));
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn report(
        &self,
        files: &ToeFiles,
        options: &ReportOptions,
    ) -> Result<JobResult<ReportPage>> {
        let mut log = self.start_job();
        let mut close_options = self.settings.close_options(&files.filter)?;
        close_options.tolerance = options.tolerance;

        let dataset = self.read_files(files, &close_options.load, &mut log)?;
        // The page has these notices too. They are told early only if there may be no page.
        if dataset.unusable().next().is_some() {
            self.relay.progress.notices(dataset.notices());
        }
        self.refuse_or_skip_unusable(&dataset, &mut log)?;

        let page = close::single_page(&dataset, &close_options)?;

        log.protect(&page.input_paths);
        log.add_closing_notices(&page.report.notices);
        Ok(log.finish(ReportPage {
            html: page.html,
            report: page.report,
        }))
    }
}

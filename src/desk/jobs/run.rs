//! The monthly job.

use chrono::NaiveDate;

use crate::close::{self, CloseOptions, CloseReport};
use crate::desk::result::JobResult;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::market::Power;
#[cfg(not(feature = "mail"))]
use crate::notice::{Detail, Message, Notice};
use crate::support::error::Result;

/// The choices for [`Desk::run`] that are no settings.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RunOptions {
    /// How much two sides may differ in a quarter-hour. The default is nothing.
    pub tolerance: Power,
    /// The date by which to judge what is overdue. The default is today in Brussels.
    pub today: Option<NaiveDate>,
    /// Whether to fetch first: new files from the hub, and prices for the indexes with a source.
    #[cfg(any(feature = "sftp", feature = "price-services"))]
    pub fetch: bool,
}

impl Desk {
    /// Does the monthly job: validates, converts, reconciles, prices and reports every month.
    ///
    /// It writes to the results folder, [`Settings::out`](crate::Settings::out). That folder's
    /// ledger remembers each amount, so a later change stays among the [notices](Self::notices)
    /// until someone [accepts](Self::accept) it. A month whose inputs are unchanged is not written
    /// again. A step whose input is not in the settings, such as the books, is not done.
    ///
    /// If the settings have `[mail]`, it then mails what is new, or the error in which it ends.
    /// Mail that fails is among the notices, and the next run sends it.
    ///
    /// # Errors
    /// The contracts, the books or the files cannot be read at all, or another run holds the
    /// folder. What goes wrong in one month stops no other, and is among the notices.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, RunOptions, Settings, ToeFiles, Verdict};
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// settings.out = Some(folder.path().into());
    /// let desk = Desk::new(settings);
    ///
    /// let files = ToeFiles::new(["samples/market/2025-10"]);
    /// let result = desk.run(&files, &RunOptions::default())?;
    ///
    /// assert_eq!(result.verdict, Verdict::Clean);
    /// assert!(result.value.pages[0].ends_with("2025-10/report.html"));
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn run(&self, files: &ToeFiles, options: &RunOptions) -> Result<JobResult<CloseReport>> {
        let mut log = self.start_job();

        let outcome = self.close_months(files, options);
        #[cfg(feature = "mail")]
        let outcome = outcome.map_err(|error| self.mail_failure(error, options));
        let mut report = outcome?;

        let about_mail = self.mail_news(&report.notices, options.today);
        report.notices.extend(about_mail);

        log.add_closing_notices(&report.notices);
        Ok(log.finish(report))
    }

    fn close_months(&self, files: &ToeFiles, options: &RunOptions) -> Result<CloseReport> {
        let close_options = self.options_of_run(files, options)?;
        let out = self.settings.results_folder()?;
        let paths = self.paths_of(files)?;

        close::run(paths, out, &close_options, &self.relay)
    }

    /// A desk that expects mail must hear that this build sends none.
    #[cfg(not(feature = "mail"))]
    fn mail_news(&self, _notices: &[Notice], _today: Option<NaiveDate>) -> Vec<Notice> {
        if self.settings.unused_mail.is_empty() {
            return Vec::new();
        }
        let cause = Detail("this flextoe was built without the feature `mail`".into());
        vec![Notice::new(Message::MailFailed { cause })]
    }

    pub(in crate::desk) fn options_of_run(
        &self,
        files: &ToeFiles,
        options: &RunOptions,
    ) -> Result<CloseOptions> {
        let mut close_options = self.settings.close_options(&files.filter)?;
        close_options.tolerance = options.tolerance;
        close_options.today = options.today;

        #[cfg(feature = "price-services")]
        if options.fetch {
            close_options.price_services = Some(self.settings.price_services());
        }

        #[cfg(feature = "sftp")]
        if options.fetch && !self.fetches_only_prices() {
            // Without an archive in the settings, a single folder that is named serves as one.
            let archive = match (&self.settings.hub.archive, files.paths.as_slice()) {
                (None, [only]) => only,
                _ => self.settings.archive_folder()?,
            };
            let hub = self.settings.fetch_options(&files.filter)?;
            close_options.fetch = Some((archive.into(), hub));
        }

        Ok(close_options)
    }

    /// A desk that gets its files by hand, and has no account, may still fetch its prices.
    #[cfg(feature = "sftp")]
    fn fetches_only_prices(&self) -> bool {
        use crate::settle::reader::ContractsFile;

        if self.settings.hub.user.is_some() {
            return false;
        }
        let Some(path) = &self.settings.contracts else {
            return false;
        };
        ContractsFile::read(path).is_ok_and(|contracts| contracts.has_sources())
    }
}

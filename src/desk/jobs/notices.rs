//! The notices in the results folder: listing them, accepting them, and taking that back.

use crate::close;
use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::market::{Filter, Months};
use crate::notice::Notice;
use crate::report;
use crate::support::error::Result;

impl Desk {
    /// Lists what the monthly job has to tell, open or accepted, with the largest amount first.
    ///
    /// Without any `months`, it lists all of them. The result's notices are the same as its rows,
    /// and its verdict has findings while one that needs attention is open.
    ///
    /// # Errors
    /// No run has written to the results folder, or its ledger is damaged.
    ///
    /// # Example
    /// ```
    /// # use flextoe::{Desk, RunOptions, Settings, ToeFiles, Verdict};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// # settings.out = Some(folder.path().into());
    /// # let desk = Desk::new(settings);
    /// let first = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
    /// desk.run(&ToeFiles::new([first]), &RunOptions::default())?;
    /// desk.run(&ToeFiles::new(["samples/regenerated"]), &RunOptions::default())?;
    ///
    /// let result = desk.notices(&[])?;
    ///
    /// assert_eq!(result.verdict, Verdict::Findings);
    /// assert_eq!(result.notices[0].kind(), "amount-changed");
    /// assert_eq!(result.notices[0].amount_eur().unwrap().to_string(), "23.93");
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn notices(&self, months: &[Months]) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let filter = Filter {
            months: months.to_vec(),
            ..Filter::default()
        };

        let mut notices = close::notices(self.settings.results_folder()?)?;
        // A notice without a month concerns all of them.
        notices.retain(|notice| notice.month.is_none_or(|month| filter.keeps_month(month)));

        // A step that failed on some night is a finding here: listing it has not failed.
        if notices.iter().any(Notice::needs_attention) {
            log.worsen(Verdict::Findings);
        }
        Ok(self.list_notices(notices, log))
    }

    /// Accepts notices as they are now under the user's login name, and lists them.
    ///
    /// Each is named by its [id](Notice::id) or its [reference](Notice::reference). They no longer
    /// fail the monthly job. One opens again when its matter changes.
    ///
    /// # Errors
    /// The reason is empty, an id is unknown or is that of an unusable file or a failed step, or a
    /// notice has changed since it had that reference. Nothing is accepted then.
    ///
    /// # Example
    /// ```
    /// # use flextoe::{Desk, RunOptions, Settings, ToeFiles, Verdict};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// # settings.out = Some(folder.path().into());
    /// # let desk = Desk::new(settings);
    /// # let first = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
    /// # desk.run(&ToeFiles::new([first]), &RunOptions::default())?;
    /// # desk.run(&ToeFiles::new(["samples/regenerated"]), &RunOptions::default())?;
    /// let ids = ["n1597ed4ff", "n1c55aa119"];
    ///
    /// desk.accept(&ids, "rebilled")?;
    /// assert_eq!(desk.notices(&[])?.verdict, Verdict::Clean);
    ///
    /// desk.reopen(&ids)?;
    /// assert_eq!(desk.notices(&[])?.verdict, Verdict::Findings);
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn accept(&self, ids: &[impl AsRef<str>], reason: &str) -> Result<JobResult<Rows>> {
        let ids: Vec<&str> = ids.iter().map(AsRef::as_ref).collect();
        let notices = close::accept(self.settings.results_folder()?, &ids, reason)?;
        Ok(self.list_notices(notices, self.start_job()))
    }

    /// Does what [`accept`](Self::accept) does, and records `name` in place of the login name.
    ///
    /// # Errors
    /// The name is empty, or `accept` would fail.
    ///
    /// # Example
    /// ```
    /// # use flextoe::{Desk, RunOptions, Settings, ToeFiles};
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let mut settings = Settings::from_path("samples/flextoe.toml")?;
    /// # settings.out = Some(folder.path().into());
    /// # let desk = Desk::new(settings);
    /// # let first = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
    /// # desk.run(&ToeFiles::new([first]), &RunOptions::default())?;
    /// # desk.run(&ToeFiles::new(["samples/regenerated"]), &RunOptions::default())?;
    /// let seen = desk.notices(&[])?.notices[0].reference();
    ///
    /// let result = desk.accept_by(&[seen], "rebilled", "Desk 2")?;
    ///
    /// assert_eq!(result.notices[0].accepted_by(), Some("Desk 2"));
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn accept_by(
        &self,
        ids: &[impl AsRef<str>],
        reason: &str,
        name: &str,
    ) -> Result<JobResult<Rows>> {
        let ids: Vec<&str> = ids.iter().map(AsRef::as_ref).collect();
        let out = self.settings.results_folder()?;
        let notices = close::accept_by(out, &ids, reason, Some(name))?;
        Ok(self.list_notices(notices, self.start_job()))
    }

    /// Takes back [`accept`](Self::accept), whose example shows both, and lists the notices.
    ///
    /// # Errors
    /// An id is unknown, or its notice is not accepted.
    pub fn reopen(&self, ids: &[impl AsRef<str>]) -> Result<JobResult<Rows>> {
        let ids: Vec<&str> = ids.iter().map(AsRef::as_ref).collect();
        let notices = close::reopen(self.settings.results_folder()?, &ids)?;
        Ok(self.list_notices(notices, self.start_job()))
    }

    fn list_notices(&self, notices: Vec<Notice>, mut log: JobLog<'_>) -> JobResult<Rows> {
        log.keep_closing(&notices);

        let rows = self.rows(report::notices::columns(), move |table, _| {
            report::notices::write_rows(&notices, table)
        });
        log.finish(rows)
    }
}

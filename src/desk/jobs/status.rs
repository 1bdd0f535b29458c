//! What the archive holds, what it should hold, and whether its files are intact.

use chrono::NaiveDate;

use crate::archive::coverage::{self, CoverageStatus};
use crate::archive::{Dataset, manifest};
use crate::desk::job_log::JobLog;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::market::Filter;
use crate::market::calendar::today;
use crate::notice::{Message, NoticeSeverity};
use crate::support::error::{Error, Result};

/// The choices for [`Desk::status`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StatusOptions {
    /// The date to judge by. The default is today in Brussels.
    pub today: Option<NaiveDate>,
}

impl Desk {
    /// Lists which months the archive holds, which are due, and when the hub drops them.
    ///
    /// The verdict has findings if one of the months in the filter is overdue or cannot be used.
    ///
    /// # Errors
    /// The settings name no archive, or it has no ToE files.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Filter, Settings, StatusOptions, Verdict};
    ///
    /// let mut settings = Settings::default();
    /// settings.hub.archive = Some("samples/market".into());
    /// let desk = Desk::new(settings);
    /// let mut filter = Filter::default();
    /// filter.months = vec!["2025-09..2025-10".parse()?];
    ///
    /// let result = desk.status(&filter, &StatusOptions::default())?;
    ///
    /// // The samples have no September.
    /// assert_eq!(result.verdict, Verdict::Findings);
    /// assert_eq!(result.notices[0].kind(), "files-overdue");
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn status(&self, filter: &Filter, options: &StatusOptions) -> Result<JobResult<Rows>> {
        let mut log = self.start_job();
        let today = options.today.unwrap_or_else(today);
        let dataset = self.read_every_month(filter, &mut log)?;
        add_unusable_files(&dataset, filter, &mut log);

        let mut lines = coverage::coverage(&dataset, &filter.months, today);
        if let Some(since) = self.settings.since {
            // The files of earlier months may have been deleted.
            lines.retain(|line| line.view.month >= since || line.status != CoverageStatus::Missing);
        }

        let mut missing = 0;
        for line in &lines {
            match line.status {
                CoverageStatus::Missing => missing += 1,
                CoverageStatus::Invalid => log.worsen(Verdict::Findings),
                CoverageStatus::Held | CoverageStatus::Revised | CoverageStatus::NotYetDue => {}
            }
        }
        if missing > 0 {
            log.add_closing_notices(&[Message::FilesOverdue { files: missing }.into()]);
        }

        let rows = self.rows(coverage::columns(), move |table, _| {
            coverage::write_rows(&lines, today, table)
        });
        Ok(log.finish(rows))
    }

    /// A type and receiver must be known even if the months that are asked for lack its files.
    fn read_every_month(&self, filter: &Filter, log: &mut JobLog<'_>) -> Result<Dataset> {
        let archive = self.settings.archive_folder()?;
        let mut options = self.settings.load_options(filter)?;
        options.filter.months.clear();

        let dataset = Dataset::load_usable(&[archive.into()], &options, &self.relay)?;
        self.relay.progress.end();
        log.protect(&dataset.paths);
        log.protect([archive.join(manifest::MANIFEST)]);

        // These may be about other months than those asked for, so they do not decide the verdict.
        let mut notices = dataset.notices().to_vec();
        notices.retain(|notice| notice.severity() > NoticeSeverity::Note);
        self.relay.progress.notices(&notices);
        log.keep_told(&notices);

        Ok(dataset)
    }

    /// Checks every fetched file against its SHA-256 in the manifest, and gives their number.
    ///
    /// Each file that was edited or lost is among the result's failures.
    ///
    /// # Errors
    /// The settings name no archive, or its manifest is missing or cannot be read.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings};
    ///
    /// let mut settings = Settings::default();
    /// settings.hub.archive = Some("tests/fixtures/format-1/archive".into());
    ///
    /// let result = Desk::new(settings).verify_archive()?;
    ///
    /// assert_eq!(result.value, 1);
    /// assert!(result.failures.is_empty());
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn verify_archive(&self) -> Result<JobResult<usize>> {
        let mut log = self.start_job();

        let archive = self.settings.archive_folder()?;
        let verified = manifest::verify_files(archive, self.settings.since)?;

        for fault in verified.faults {
            let help = "run `flextoe fetch` to fetch it again, or restore it from a backup";
            log.add_failure(Error::findings(fault).help(help), Verdict::Findings);
        }
        Ok(log.finish(verified.files))
    }
}

/// Names the unusable files that are, or may be, of the months that are asked for.
fn add_unusable_files(dataset: &Dataset, filter: &Filter, log: &mut JobLog<'_>) {
    for file in dataset.unusable() {
        let months = dataset.months_of(file);
        let verdict = if months.is_empty() {
            Verdict::Findings
        } else if months.iter().any(|&month| filter.keeps_month(month)) {
            // That month's own row decides the verdict.
            Verdict::Clean
        } else {
            continue;
        };

        let path = &dataset.files[file].report.path;
        let error = Error::findings(format!("{path} is {}", dataset.describe(file)));
        log.add_failure(error.help(dataset.remedy(file)), verdict);
    }
}

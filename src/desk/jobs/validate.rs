//! Checking ToE files against every rule.

use serde::Serialize;

use crate::archive::find::find;
use crate::archive::inventory::take_inventory;
use crate::archive::report_rows;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::desk::toe_files::ToeFiles;
use crate::support::error::{Error, Result};
use crate::table::Format;
use crate::toe::FileReport;

/// What [`Desk::validate`] found. It serialises as `flextoe validate --format json` writes it.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Validation {
    /// Each file with its findings, superseded revisions too.
    pub files: Vec<FileReport>,
    /// The files in folders and zip files that are no ToE files.
    pub passed_over: Vec<String>,
}

impl Validation {
    /// Gives a row for each finding. A file's [report](FileReport::findings) has the first twenty
    /// of each rule.
    pub fn finding_rows(&self) -> Rows {
        let files = self.files.clone();
        Rows::new(
            report_rows::finding_columns(),
            Format::Csv.into(),
            move |table, _| report_rows::write_findings(&files, table),
        )
    }

    /// Gives a row for each file, with its counts.
    pub fn file_rows(&self) -> Rows {
        let files = self.files.clone();
        Rows::new(
            report_rows::file_columns(),
            Format::Csv.into(),
            move |table, _| report_rows::write_files(&files, table),
        )
    }
}

impl Desk {
    /// Checks each file against every rule. The verdict has findings if one is invalid.
    ///
    /// # Errors
    /// There are no ToE files, none passes the filter, or one cannot be read.
    ///
    /// # Example
    /// ```
    /// use flextoe::{Desk, Settings, ToeFiles, Verdict};
    ///
    /// let desk = Desk::new(Settings::default());
    ///
    /// let result = desk.validate(&ToeFiles::new(["samples/invalid"]))?;
    ///
    /// assert_eq!(result.verdict, Verdict::Findings);
    /// for file in &result.value.files {
    ///     for finding in &file.findings {
    ///         println!("{}:{finding}", file.path);
    ///     }
    /// }
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn validate(&self, files: &ToeFiles) -> Result<JobResult<Validation>> {
        let mut log = self.start_job();
        let options = self.settings.load_options(&files.filter)?;
        let paths = self.paths_of(files)?;

        let found = find(&paths, &options.read)?;
        let inventory = take_inventory(&paths, found, &options, None, &self.relay)?;
        if inventory.files.is_empty() {
            let error = Error::input("no file passes the filters");
            return Err(error.help("check --month, --type and --receiver"));
        }
        log.protect(&inventory.paths);
        // Only a file's own validity decides the verdict of this job.
        log.keep_closing(&inventory.notices);

        let mut reports = Vec::new();
        for file in inventory.files {
            match file.exemption_notice() {
                Some(notice) => log.keep_closing(&[notice]),
                None => reports.push(file.report),
            }
        }
        if reports.iter().any(|report| !report.valid) {
            log.worsen(Verdict::Findings);
        }

        Ok(log.finish(Validation {
            files: reports,
            passed_over: inventory.passed_over,
        }))
    }
}

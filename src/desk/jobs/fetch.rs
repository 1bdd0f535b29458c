//! Copying new files from the hub into the archive.

use crate::close::Observer;
use crate::desk::loading::add_warning_count;
use crate::desk::relay::is_new_revision;
use crate::desk::result::{JobResult, Verdict};
use crate::desk::rows::Rows;
use crate::desk::setup::Desk;
use crate::hub::{Arrival, FetchOptions, FetchReport};
use crate::market::Filter;
use crate::notice::Notice;
use crate::support::error::Result;
use crate::table::{Cell, Column};
use crate::toe::FileReport;

/// What [`Desk::fetch`] brought in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FetchedFiles {
    /// The files that were new, each with its findings, and how many were held already.
    pub report: FetchReport,
    /// One row for each file that was new.
    pub rows: Rows,
}

impl Desk {
    /// Copies the hub's new files into the archive, and validates them. The hub is only read.
    ///
    /// Of the filter, only the months, the file types and the receivers choose among the files.
    ///
    /// # Errors
    /// The hub cannot be reached, trusted or logged in to, or the archive cannot be opened. A
    /// single file that fails or is invalid is no error, but shows in the verdict.
    ///
    /// # Example
    /// This example needs an account at the hub, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::{Desk, Filter, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// for arrival in desk.fetch(&Filter::default())?.value.report.arrivals {
    ///     println!("{}: {}", arrival.remote, arrival.status);
    /// }
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn fetch(&self, filter: &Filter) -> Result<JobResult<FetchedFiles>> {
        self.fetch_with(&self.settings.fetch_options(filter)?)
    }

    /// Lists what [`fetch`](Self::fetch) would copy, and writes nothing.
    ///
    /// # Errors
    /// The hub cannot be reached, trusted or logged in to.
    ///
    /// # Example
    /// This example needs an account at the hub, so it is compiled but not run.
    /// ```no_run
    /// use flextoe::{Desk, Filter, Settings};
    ///
    /// let desk = Desk::new(Settings::load(None)?);
    ///
    /// let preview = desk.preview_fetch(&Filter::default())?;
    ///
    /// println!("{} files would be copied", preview.value.report.arrivals.len());
    /// # Ok::<(), flextoe::Error>(())
    /// ```
    pub fn preview_fetch(&self, filter: &Filter) -> Result<JobResult<FetchedFiles>> {
        let mut options = self.settings.fetch_options(filter)?;
        options.dry_run = true;
        self.fetch_with(&options)
    }

    fn fetch_with(&self, options: &FetchOptions) -> Result<JobResult<FetchedFiles>> {
        let mut log = self.start_job();
        log.protect(&options.identity);
        log.protect(&options.known_hosts);

        let report = self.relay.fetch(self.settings.archive_folder()?, options)?;

        // The relay has told of the new revisions already.
        let (revisions, others): (Vec<Notice>, Vec<Notice>) =
            report.notices.iter().cloned().partition(is_new_revision);
        log.keep_told(&revisions);
        log.add_notices(&others);

        let mut files: Vec<&FileReport> = Vec::new();
        for arrival in &report.arrivals {
            log.protect(&arrival.path);
            files.extend(&arrival.reports);
        }
        add_warning_count(&files, &mut log);
        if files.iter().any(|file| !file.valid) {
            log.worsen(Verdict::Findings);
        }

        let cells = report.arrivals.iter().map(cells).collect();
        let rows = self.rows_of_cells(columns(), cells);
        Ok(log.finish(FetchedFiles { report, rows }))
    }
}

fn columns() -> Vec<Column> {
    vec![
        Column::text("remote"),
        Column::text("status"),
        Column::text("valid"),
        Column::count("bytes"),
        Column::text("path"),
    ]
}

fn cells(arrival: &Arrival) -> Vec<Cell> {
    // A file that is not in the archive has not been validated.
    let valid = match &arrival.path {
        None => Cell::Empty,
        Some(_) if arrival.reports.iter().all(|report| report.valid) => "yes".into(),
        Some(_) => "no".into(),
    };
    let path = arrival.path.as_ref().map(|path| path.display().to_string());

    vec![
        arrival.remote.clone().into(),
        arrival.status.name().into(),
        valid,
        arrival.size.into(),
        path.into(),
    ]
}

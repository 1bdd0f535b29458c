//! The monthly job, from top to bottom.

use std::path::{Path, PathBuf};

use super::absences::Absences;
use super::archive_files::ArchiveFiles;
use super::fetch::Fetched;
use super::index::renew_index;
use super::inputs::{self, InputFiles, Inputs};
use super::last_run::{KnownArchive, LastRun};
use super::listing::all_notices;
use super::lock::lock;
use super::month_closer::{ClosedMonths, MonthCloser};
use super::observer::Observer;
use super::options::CloseOptions;
use super::outcome::CloseReport;
use super::own_files::FileHistory;
use super::steps::Steps;
use super::unchanged::RunDigest;
#[cfg(feature = "price-services")]
use super::unchanged::months_in_files;
use super::unfinished;
use crate::ledger::{self, Ledger};
use crate::notice::{Notice, Step};
use crate::support::alongside::alongside;
use crate::support::error::Result;

/// Validates, converts, reconciles, prices and reports every month of these files.
///
/// The results go into the folder `out`. Its ledger remembers each amount, so a later change stays
/// among the [`notices`] until someone [`accept`]s it. A month whose
/// inputs are unchanged is not written again.
///
/// # Errors
/// This fails if the contracts, the books or the files cannot be read at all, or if another run
/// holds the folder. What goes wrong in one month stops no other month, and is among the report's
/// notices.
///
/// # Example
/// ```
/// let out = tempfile::tempdir().unwrap();
/// let mut options = flextoe::CloseOptions::default();
/// options.contracts = Some("samples/contracts.toml".into());
///
/// let report = flextoe::close(["samples/market/2025-10"], &out, &options)?;
/// for notice in &report.notices {
///     println!("{} {}: {notice}", notice.severity(), notice.kind());
/// }
/// assert!(!report.needs_attention());
/// assert!(report.pages[0].ends_with("2025-10/report.html"));
/// # Ok::<(), flextoe::Error>(())
/// ```
///
/// [`notices`]: super::listing::notices
/// [`accept`]: super::accepting::accept
pub fn close<P: AsRef<Path>>(
    paths: impl IntoIterator<Item = P>,
    out: impl AsRef<Path>,
    options: &CloseOptions,
) -> Result<CloseReport> {
    let paths = paths.into_iter().map(|path| path.as_ref().into()).collect();
    run(paths, out.as_ref(), options, &())
}

/// Does what [`close`] does, and lets `observer` follow it.
pub(crate) fn run(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
) -> Result<CloseReport> {
    // The lock comes first, so that no other run changes what this one reads from the folder.
    let _lock = lock(out)?;
    let mut job = Job {
        out,
        options,
        observer,
        last_run: LastRun::read(out),
        saved_ledger: None,
    };

    // A run that did not finish may have left anything, so this one may not skip its work.
    if unfinished::is_marked(out) {
        job.last_run.repeatable = None;
    }
    unfinished::mark(out)?;

    let outcome = job.run(paths);
    let recorded = job.record_outcome(&outcome);

    // If both failed, the job's own error says more.
    let (RunOutcome::Repeated(report) | RunOutcome::Fresh(report)) = outcome?;
    recorded?;
    Ok(report)
}

/// How a run came by its report.
enum RunOutcome {
    /// Nothing had changed, so the report is that of the last run.
    Repeated(CloseReport),
    /// The months were worked out.
    Fresh(CloseReport),
}

/// One run of the job on a results folder.
struct Job<'a> {
    out: &'a Path,
    options: &'a CloseOptions,
    observer: &'a dyn Observer,
    /// This starts as what the last run left, and ends as what this run leaves.
    last_run: LastRun,
    /// The ledger once all months are in it, which saves reading it again for the index page.
    saved_ledger: Option<Ledger>,
}

impl Job<'_> {
    fn run(&mut self, paths: Vec<PathBuf>) -> Result<RunOutcome> {
        #[cfg_attr(
            not(any(feature = "sftp", feature = "price-services")),
            expect(unused_mut, reason = "nothing fetches")
        )]
        let mut fetched = Fetched::default();

        #[cfg(feature = "sftp")]
        let paths = fetched.fetch_toe_files(paths, self.options, self.observer)?;
        let mut toe_files = ArchiveFiles::find(paths, self.out, self.options, self.observer)?;

        let contracts = inputs::contracts_file(self.options)?;
        #[cfg(feature = "price-services")]
        if let Some(services) = &self.options.price_services
            && let Some(contracts) = &contracts
            && contracts.has_sources()
        {
            let months = months_in_files(&mut toe_files, self.options, &self.last_run)?;
            fetched.add_price_notices(contracts.fetch_prices(&months, services));
        }
        let input_files = InputFiles::find(self.options, contracts)?;

        let digest = RunDigest::new(self.out, self.options, &toe_files, &input_files, &fetched);
        if let Some(mut report) = digest.repeated_report(&self.last_run) {
            report.notices.extend(fetched.remarks().cloned());
            return Ok(RunOutcome::Repeated(report));
        }

        let mut report = self.close_months(&mut toe_files, input_files, &fetched)?;
        self.last_run.archive = KnownArchive {
            digest: digest.toe_files.clone(),
            months: report.months.clone(),
        };
        self.last_run.repeatable = digest.repeatable_run(&report);

        report.notices.extend(fetched.remarks().cloned());
        Ok(RunOutcome::Fresh(report))
    }

    /// Reads all the inputs, and then works out, records and writes each month.
    fn close_months(
        &mut self,
        toe_files: &mut ArchiveFiles<'_>,
        input_files: InputFiles,
        fetched: &Fetched,
    ) -> Result<CloseReport> {
        let (books, ledger_and_dataset) = alongside(
            || inputs::read_books(self.options),
            || -> Result<_> { Ok((self.open_ledger()?, toe_files.dataset()?)) },
        );
        let (mut ledger, dataset) = ledger_and_dataset?;

        let history = FileHistory {
            out: self.out,
            dataset,
            ledger: &ledger,
            since: self.options.load.since,
        };
        let months = history.months_to_work_out()?;
        let cleared_months = history.months_to_release(&months);
        let ownership = history.ownership(&self.options.we, &months)?;

        let inputs = Inputs::read(input_files, books?, dataset, &ownership, self.options)?;
        let steps = Steps::new(dataset, &ownership, &inputs, self.options, fetched)?;

        let absences = Absences {
            holdings: &steps.holdings,
            ownership: &ownership,
            inputs: &inputs,
            filter: &dataset.filter,
            since: self.options.load.since,
        };

        ledger.record_side(&ownership.side);
        absences.record_invoiced(&mut ledger);
        ledger.save()?;

        let mut notices = job_notices(&steps, fetched, &ledger);
        notices.extend(absences.find(&ledger)?);
        let still_absent = absences.carry_over(&mut notices, &self.last_run.notices);
        ledger.mark_accepted(&mut notices);

        let report = CloseReport::new(notices.clone());
        self.last_run.notices = notices;
        self.last_run.notices.extend(still_absent);

        let job_notices = &self.last_run.notices;
        let mut closer = MonthCloser::new(self.out, &steps, self.observer, job_notices, report);
        closer.close(&months, &mut ledger)?;
        for month in cleared_months {
            closer.release(month, &ledger)?;
        }
        let ClosedMonths {
            mut report,
            failures,
        } = closer.end();
        self.last_run.notices.extend(failures);

        let folder_notices = all_notices(self.out, &ledger, &self.last_run);
        report.add_rest_of_folder(folder_notices, &dataset.filter);
        self.saved_ledger = Some(ledger);
        Ok(report)
    }

    /// Opening the ledger may take over old workbooks, which this run is about to replace. So it
    /// is saved at once.
    fn open_ledger(&self) -> Result<Ledger> {
        let mut ledger = ledger::open(self.out)?;
        ledger.save()?;
        Ok(ledger)
    }

    /// Writes `last-run.json` and the index page, also after a run that failed.
    ///
    /// The folder stays marked as unfinished unless both are written.
    fn record_outcome(self, outcome: &Result<RunOutcome>) -> Result<()> {
        let out = self.out;
        let mut last_run = self.last_run;
        last_run.language = self.options.language;
        last_run.names = self.options.names.clone();

        // Whoever looks at the folder must not take a night that failed for a quiet one.
        if let Err(error) = outcome {
            last_run.notices.retain(Notice::is_absence);
            last_run.notices.push(Notice::failure(Step::Run, error));
            last_run.repeatable = None;
        }

        let written = last_run.write(out);
        if written.is_err() {
            last_run.notices.push(unfinished::notice());
        }

        let is_index_current = written.is_ok() && matches!(outcome, Ok(RunOutcome::Repeated(_)));
        let indexed = if is_index_current {
            Ok(())
        } else {
            renew_index(out, self.saved_ledger, &last_run)
        };

        written.and(indexed)?;
        unfinished::unmark(out)
    }
}

/// Returns the notices about the job as a whole.
fn job_notices(steps: &Steps<'_>, fetched: &Fetched, ledger: &Ledger) -> Vec<Notice> {
    let mut notices = steps.job_notices();
    notices.extend(fetched.problems().cloned());
    for notice in &ledger.notices {
        if notice.month.is_none() {
            notices.push(notice.clone());
        }
    }
    notices
}

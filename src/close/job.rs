//! The monthly job, from top to bottom.

use std::path::{Path, PathBuf};

use super::archive_files::ArchiveFiles;
use super::bill::{Billed, bill};
use super::fetch::Fetched;
#[cfg(feature = "web")]
use super::for_pages::{InputStamps, QuarterHours};
use super::index::renew_index;
use super::inputs::{self, InputFiles, Inputs};
use super::last_run::{KnownArchive, LastRun};
use super::lock::lock;
use super::observer::Observer;
use super::options::CloseOptions;
use super::outcome::CloseReport;
use super::own_files::FileHistory;
use super::round::Round;
use super::unchanged::RunDigest;
#[cfg(feature = "price-services")]
use super::unchanged::months_in_files;
use super::unfinished;
use crate::billing::BillRequest;
use crate::invoices::IssuedDocument;
use crate::ledger::{self, IssuedFiles, Ledger};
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
    let (report, _) = run_job(paths, out, options, observer, None)?;
    Ok(report)
}

/// Does what [`run`] does, and bills the accounts before any other run can change them.
pub(crate) fn run_and_bill(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
    request: &BillRequest<'_>,
) -> Result<(CloseReport, Billed)> {
    run_job(paths, out, options, observer, Some(request))
}

fn run_job(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
    request: Option<&BillRequest<'_>>,
) -> Result<(CloseReport, Billed)> {
    // The lock comes first, so that no other run changes what this one reads from the folder.
    let _lock = lock(out)?;
    observer.stop_if_interrupted()?;

    let mut job = Job {
        out,
        options,
        observer,
        request,
        last_run: LastRun::read(out),
        saved_ledger: None,
        billed: Ok(Billed::default()),
    };

    // A run that did not finish may have left anything, so this one may not skip its work.
    // Nor may one that bills, since it needs the volumes.
    if unfinished::is_marked(out) || request.is_some() {
        job.last_run.repeatable = None;
    }
    #[cfg(feature = "web")]
    if options.is_for_pages && !QuarterHours::are_all_kept(out) {
        job.last_run.repeatable = None;
        super::unchanged::KnownMonths::forget(out);
    }
    unfinished::mark(out)?;

    let outcome = job.run(paths);
    let recorded = job.record_outcome(&outcome);

    // If both failed, the job's own error says more.
    let (RunOutcome::Repeated(report) | RunOutcome::Fresh(report)) = outcome?;
    let mut billed = job.billed?;
    match recorded {
        // An error would say that nothing was issued.
        Err(error) if billed.has_issued => billed.notices.push(Notice::failure(Step::Write, error)),
        recorded => recorded?,
    }
    Ok((report, billed))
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
    request: Option<&'a BillRequest<'a>>,
    /// This starts as what the last run left, and ends as what this run leaves.
    last_run: LastRun,
    /// The ledger once all months are in it, which saves reading it again for the index page.
    saved_ledger: Option<Ledger>,
    /// A refusal to bill is no failure of the job, and leaves no mark in the results.
    billed: Result<Billed>,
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
        self.observer.stop_if_interrupted()?;
        #[cfg(feature = "web")]
        let stamps = InputStamps::take(self.out, &paths, self.options);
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
        #[cfg(feature = "web")]
        if self.options.load.filter.keeps_everything() {
            stamps.keep(self.out, contracts.as_ref());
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

    /// Reads all the inputs, closes each month, and bills the accounts if that was asked for.
    fn close_months(
        &mut self,
        toe_files: &mut ArchiveFiles<'_>,
        input_files: InputFiles,
        fetched: &Fetched,
    ) -> Result<CloseReport> {
        let (books, ledger_and_dataset) = alongside(
            || inputs::read_books(self.options, self.observer),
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

        let issued: Vec<IssuedDocument> = ledger.issued().cloned().collect();
        let inputs = Inputs::read(
            input_files,
            books?,
            dataset,
            &ownership,
            &issued,
            self.options,
        )?;

        let mut round = Round {
            out: self.out,
            options: self.options,
            observer: self.observer,
            fetched,
            dataset,
            ownership,
            inputs,
            months,
            cleared_months,
            about_documents: IssuedFiles { out: self.out }.check_all(&ledger),
        };
        let mut report = round.close_months(&mut ledger, &mut self.last_run)?;

        if let Some(request) = self.request {
            self.billed = bill(
                &mut round,
                request,
                &mut report,
                &mut ledger,
                &mut self.last_run,
            );
        }

        // After a failure, the ledger may hold documents that never reached its file.
        self.saved_ledger = ledger.is_saved().then_some(ledger);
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
    fn record_outcome(&mut self, outcome: &Result<RunOutcome>) -> Result<()> {
        let out = self.out;
        let last_run = &mut self.last_run;
        last_run.language = self.options.language;
        last_run.names = self.options.names.clone();

        // Whoever looks at the folder must not take a night that failed for a quiet one.
        if let Err(error) = outcome {
            let outlasts_failure =
                |notice: &Notice| notice.is_absence() || notice.is_unplaced_invoice();
            last_run.notices.retain(outlasts_failure);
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
            renew_index(out, self.saved_ledger.take(), last_run)
        };

        written.and(indexed)?;
        unfinished::unmark(out)
    }
}

//! The monthly job.
//!
//! Start at `run` below, which reads from top to bottom. `steps.rs` does one month, `ledger/` remembers it, and
//! `folder.rs` writes it.

#[cfg(feature = "sftp")]
mod fetch;
mod folder;
pub(crate) mod history;
pub(crate) mod inputs;
mod last_run;
mod memory;
mod options;
mod outcome;
pub(crate) mod page;
mod record;
mod standing;
mod steps;

use std::path::{Path, PathBuf};

use crate::archive::find::{Found, find};
use crate::archive::{Dataset, LoadOptions};
use crate::ledger::run_files::MonthRecord;
use crate::ledger::{NamedFile, PricedMonth, layout};
use crate::notice::{Notice, Step};
use crate::support::error::{IoContext, Result};
use crate::support::hash::{Fingerprint, sha256_of_file};
use crate::support::progress::WorkCounter;
use folder::MonthFolder;
use inputs::{InputFiles, Inputs};
use last_run::{KnownArchive, LastRun, RepeatableRun};
pub use options::CloseOptions;
pub use outcome::CloseReport;
pub use standing::{accept, notices, reopen};
use steps::{Fetched, Steps};

/// Follows the job while it runs.
pub(crate) trait Observer: WorkCounter {
    /// The ToE files have been read.
    fn read(&self, _dataset: &Dataset) {}

    #[cfg(feature = "sftp")]
    fn fetch(
        &self,
        archive: &Path,
        options: &crate::hub::FetchOptions,
    ) -> Result<crate::hub::FetchReport> {
        crate::hub::fetch(archive, options)
    }
}

impl Observer for () {}

/// Validates, converts, reconciles, prices and reports every month of these files, into the folder `out`.
///
/// The folder's ledger remembers each amount, so a later change stays among the [`notices`] until someone
/// [`accept`]s it. A month whose inputs are unchanged is not written again.
///
/// # Errors
/// The contracts, the books or the files cannot be read at all, or another run holds the folder. What goes wrong in
/// one month stops no other, and is among the report's notices.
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
/// assert!(!report.needs_attention() && report.pages[0].ends_with("2025-10/report.html"));
/// # Ok::<(), flextoe::Error>(())
/// ```
pub fn close<P: AsRef<Path>>(
    paths: impl IntoIterator<Item = P>,
    out: impl AsRef<Path>,
    options: &CloseOptions,
) -> Result<CloseReport> {
    run(
        paths.into_iter().map(|path| path.as_ref().into()).collect(),
        out.as_ref(),
        options,
        &(),
    )
}

pub(crate) fn run(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
) -> Result<CloseReport> {
    let _lock = folder::lock(out)?;
    let mut last = LastRun::read(out);
    let outcome = close_all(paths, out, options, observer, &mut last);
    (last.language, last.names) = (options.language, options.names.clone());
    // Whoever looks at the folder must not take a night that failed for a quiet one.
    if let Err(error) = &outcome {
        (last.notices, last.repeatable) = (vec![Notice::failure(Step::Run, error)], None);
    }
    let is_repeat = outcome.as_ref().is_ok_and(|(_, is_repeat)| *is_repeat);
    let indexed = if is_repeat {
        Ok(())
    } else {
        crate::ledger::open(out).and_then(|ledger| standing::write_index(out, &ledger, &last))
    };
    let recorded = last.write(out);
    outcome.and_then(|(report, _)| indexed.and(recorded).map(|()| report))
}

/// Also says whether the last run's outcome was simply repeated.
fn close_all(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
    last: &mut LastRun,
) -> Result<(CloseReport, bool)> {
    #[cfg_attr(
        not(any(feature = "sftp", feature = "price-services")),
        expect(unused_mut, reason = "nothing fetches")
    )]
    let mut fetched = Fetched::default();
    #[cfg(feature = "sftp")]
    let paths = fetch::from_hub(paths, options, observer, &mut fetched)?;
    let mut archive = Archive::find(paths, out, options)?;
    let contracts = inputs::contracts_file(options)?;
    #[cfg(feature = "price-services")]
    if let (Some(services), Some(contracts)) = (
        &options.price_services,
        contracts.as_ref().filter(|it| it.has_sources()),
    ) {
        let months = if last.archive.digest == archive.fingerprint {
            last.archive.months.clone()
        } else {
            steps::months(archive.dataset(observer)?)?
        };
        fetched.add_prices(contracts.fetch_prices(&months, services));
    }

    let files = InputFiles::find(options, contracts)?;
    let mut fingerprint = options.fingerprint();
    fingerprint.add(&(
        &archive.fingerprint,
        &files.list,
        &files.passed_over,
        out,
        &fetched.steps,
    ));
    fingerprint.add(&Vec::from_iter(
        fetched
            .notices
            .iter()
            .filter(|notice| notice.month.is_some() || notice.needs_attention()),
    ));
    let with_ledger = |mut fingerprint: Fingerprint| {
        fingerprint
            .add(&sha256_of_file(&out.join(layout::LEDGER)).ok())
            .text()
    };
    let news = |report: &mut CloseReport| {
        report.notices.extend(
            fetched
                .notices
                .iter()
                .filter(|it| it.month.is_none() && !it.needs_attention())
                .cloned(),
        )
    };
    if !files.has_streams
        && let Some(mut report) = repeated(last, &with_ledger(fingerprint.clone()), out)
    {
        news(&mut report);
        return Ok((report, true));
    }

    let (mut ledger, archive_fingerprint) =
        (crate::ledger::open(out)?, archive.fingerprint.clone());
    ledger.save()?;
    let dataset = archive.dataset(observer)?;
    let (inputs, months) = (
        Inputs::read(files, dataset, options)?,
        steps::months(dataset)?,
    );
    let steps = Steps::new(dataset, &inputs, options, fetched.clone())?;
    let mut report = CloseReport::new(steps.job_notices());
    report.notices.extend(
        fetched
            .notices
            .iter()
            .filter(|it| it.month.is_none() && it.needs_attention())
            .chain(ledger.notices.iter().filter(|it| it.month.is_none()))
            .cloned(),
    );
    ledger.mark_accepted(&mut report.notices);
    last.notices.clone_from(&report.notices);
    for &month in &months {
        let (mut review, folder) = (
            steps.review(month),
            MonthFolder {
                path: out.join(month.to_string()),
                options,
                progress: observer,
            },
        );
        if let (Some(lines), Some(contracts)) = (&review.statement, review.contracts) {
            let files = |wanted| {
                inputs
                    .of_month(month)
                    .into_iter()
                    .filter(|(purpose, _)| *purpose == wanted)
                    .map(|(_, file)| NamedFile::new(&file.path, file.sha256.clone()))
                    .collect()
            };
            ledger.record(&PricedMonth {
                month,
                lines,
                dataset,
                contracts,
                counterparties: review.counterparties()?,
                contract_files: files(inputs::Purpose::Contracts),
                price_files: files(inputs::Purpose::Prices),
            })?;
        }
        let outside_filter = memory::recall(&mut review, &ledger, &folder.path);
        report.add(&review);
        match folder.write(&review, &inputs, outside_filter) {
            Ok(was_written) => {
                report.unchanged += usize::from(!was_written);
                report.pages.push(folder.path.join(layout::REPORT));
            }
            Err(error) => {
                last.notices
                    .push(Notice::failure(Step::Write, error).in_month(month));
                report.notices.extend(last.notices.last().cloned());
            }
        }
    }
    report.add_standing(standing::all_notices(out, &ledger, last), &dataset.filter);
    last.archive = KnownArchive {
        digest: archive_fingerprint,
        months,
    };
    last.repeatable = report.is_repeatable().then(|| RepeatableRun {
        digest: with_ledger(fingerprint),
        report: report.clone(),
    });
    news(&mut report);
    Ok((report, false))
}

/// The last outcome, if the inputs are the same and every output is still there.
fn repeated(last: &LastRun, digest: &str, out: &Path) -> Option<CloseReport> {
    let report = &last
        .repeatable
        .as_ref()
        .filter(|run| run.digest == digest)?
        .report;
    let is_whole = |&month| {
        let folder = layout::month_folder(out, month);
        MonthRecord::current_in(&folder).is_some_and(|record| record.are_outputs_intact(&folder))
    };
    (out.join(layout::INDEX).is_file() && report.months.iter().all(is_whole)).then(|| CloseReport {
        unchanged: report.months.len(),
        ..report.clone()
    })
}

// BRIDGE: use close::history
pub(crate) mod ledger {
    pub(crate) use crate::ledger::Ledger;
    pub(crate) use crate::ledger::layout::LEDGER;

    impl Ledger {
        pub(crate) fn open(out: &std::path::Path) -> crate::support::error::Result<Self> {
            crate::ledger::open(out)
        }
    }
}

/// The ToE files: hashed at once, and read only if that turns out to be needed.
struct Archive<'a> {
    paths: Vec<PathBuf>,
    options: &'a LoadOptions,
    found: Found,
    fingerprint: String,
    dataset: Option<Dataset>,
}

impl<'a> Archive<'a> {
    fn find(paths: Vec<PathBuf>, out: &Path, options: &'a CloseOptions) -> Result<Self> {
        let (mut found, own) = (
            find(&paths, &options.load.read)?,
            out.canonicalize().or_cannot("read", out.display())?,
        );
        found.passed_over.retain(|path| {
            !Path::new(path)
                .canonicalize()
                .is_ok_and(|path| path.starts_with(&own))
        });
        let fingerprint = options
            .volumes_fingerprint()
            .add(&found.fingerprint(&paths)?)
            .text();
        Ok(Self {
            paths,
            options: &options.load,
            found,
            fingerprint,
            dataset: None,
        })
    }

    fn dataset(&mut self, observer: &dyn Observer) -> Result<&Dataset> {
        let dataset = match self.dataset.take() {
            Some(dataset) => dataset,
            None => Dataset::read(
                &self.paths,
                std::mem::take(&mut self.found),
                self.options,
                observer,
            )
            .inspect(|dataset| observer.read(dataset))?,
        };
        Ok(self.dataset.insert(dataset))
    }
}

//! The monthly job.
//!
//! Start at `run` below, which reads from top to bottom. `steps.rs` does one month, and `folder.rs` writes it.

#[cfg(feature = "sftp")]
mod fetch;
mod folder;
pub(crate) mod inputs;
mod options;
mod outcome;
#[cfg(feature = "cli")]
pub(crate) mod page;
mod record;
mod steps;

use std::path::{Path, PathBuf};

use crate::archive::Dataset;
use crate::notice::{Notice, Step};
use crate::support::error::Result;
use crate::support::progress::Progress;
use folder::ResultsFolder;
use inputs::Inputs;
pub use options::CloseOptions;
pub use outcome::CloseReport;
use steps::Steps;

/// Follows the job while it runs.
pub(crate) trait Observer: Progress {
    /// The ToE files have been read.
    fn read(&self, _dataset: &Dataset) {}

    #[cfg(feature = "sftp")]
    fn fetch(&self, archive: &Path, options: &crate::hub::FetchOptions) -> Result<crate::hub::FetchReport> {
        crate::hub::fetch(archive, options)
    }
}

impl Observer for () {}

/// Validates, converts, reconciles, prices and reports every month of these files, into the folder `out`.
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
    run(paths.into_iter().map(|path| path.as_ref().into()).collect(), out.as_ref(), options, &())
}

pub(crate) fn run(
    paths: Vec<PathBuf>,
    out: &Path,
    options: &CloseOptions,
    observer: &dyn Observer,
) -> Result<CloseReport> {
    let inputs = Inputs::read(options)?;
    #[cfg(feature = "sftp")]
    let (paths, fetched) = fetch::from_hub(paths, options, observer)?;
    #[cfg(not(feature = "sftp"))]
    let fetched = None;
    let folder = ResultsFolder::lock(out, options, observer)?;

    let dataset = Dataset::scan(&paths, &options.load, observer)?;
    observer.read(&dataset);
    let steps = Steps::new(&dataset, &inputs, options, fetched)?;

    let mut report = CloseReport::new(steps.job_notices());
    for month in steps.months()? {
        let review = steps.review(month);
        report.add(&review);
        match folder.write(&review, &inputs) {
            Ok(page) => report.pages.push(page),
            Err(error) => report.notices.push(Notice::failure(Step::Write, error).in_month(month)),
        }
    }
    Ok(report)
}

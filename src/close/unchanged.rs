//! What the monthly job may skip, because nothing that it depends on has changed.
//!
//! The job may skip a whole run, the writing of a month, or the writing of a month's volumes. Each
//! is decided by a digest of the content of the inputs, never by a file's time. Every digest covers
//! the build of flextoe too, so a new release does all the work once more.

use std::collections::BTreeMap;
use std::path::Path;

use super::archive_files::ArchiveFiles;
#[cfg(feature = "price-services")]
use super::archive_files::months_to_close;
use super::fetch::Fetched;
use super::inputs::InputFiles;
use super::last_run::{LastRun, RepeatableRun};
use super::options::CloseOptions;
use super::outcome::CloseReport;
use crate::accounts::{FileUsage, MonthResult};
use crate::archive::Dataset;
use crate::archive::coverage::last_overdue_month;
use crate::ledger::layout::{self, VOLUMES_CSV, VOLUMES_PARQUET};
use crate::ledger::run_files::{MonthRecord, WrittenRecord};
use crate::market::Month;
use crate::notice::{Message, Notice, NoticeSeverity};
use crate::support::error::Result;
use crate::support::hash::{Fingerprint, sha256_of_file};
use crate::support::text::file_name;

/// A digest of everything that goes into a run.
pub(super) struct RunDigest<'a> {
    out: &'a Path,
    /// The digest of the ToE files alone.
    pub(super) toe_files: String,
    /// This lacks the ledger, which the run itself may still change.
    inputs: Fingerprint,
    /// A pipe cannot be hashed before it is read, so the digest does not cover one.
    has_pipes: bool,
}

impl<'a> RunDigest<'a> {
    pub(super) fn new(
        out: &'a Path,
        options: &CloseOptions,
        toe_files: &ArchiveFiles<'_>,
        input_files: &InputFiles,
        fetched: &Fetched,
    ) -> Self {
        let toe_files = toe_files_digest(toe_files, options);
        let other_files: Vec<_> = input_files
            .files
            .iter()
            .map(|file| (file.purpose, &file.record))
            .collect();
        let fetch_notices: Vec<&Notice> = fetched.notices_for_results().collect();

        let mut inputs = all_options_fingerprint(options);
        inputs.add(&(
            &toe_files,
            other_files,
            &input_files.passed_over,
            out,
            &fetched.steps,
        ));
        inputs.add(&fetch_notices);
        // The date bears on the result only through the months that are overdue.
        inputs.add(&last_overdue_month(options.date()));

        Self {
            out,
            toe_files,
            inputs,
            has_pipes: input_files.has_pipes,
        }
    }

    /// Returns the last run's report, if the inputs are the same and every output is still there.
    pub(super) fn repeated_report(&self, last_run: &LastRun) -> Option<CloseReport> {
        let last = last_run.repeatable.as_ref()?;
        if self.has_pipes || last.digest != self.with_ledger() {
            return None;
        }

        let mut months = last.report.months.iter();
        let has_index = self.out.join(layout::INDEX).is_file();
        if !has_index || !months.all(|&month| is_month_intact(self.out, month)) {
            return None;
        }

        let mut report = last.report.clone();
        report.unchanged = report.months.len();
        Some(report)
    }

    /// Returns what lets the next run repeat this report, unless the report may not be repeated.
    pub(super) fn repeatable_run(&self, report: &CloseReport) -> Option<RepeatableRun> {
        if report.notices.iter().any(forbids_repeating) {
            return None;
        }
        Some(RepeatableRun {
            digest: self.with_ledger(),
            report: report.clone(),
        })
    }

    /// Completes the digest with the ledger as it is now, so that an acceptance counts as a change.
    fn with_ledger(&self) -> String {
        let ledger = sha256_of_file(&self.out.join(layout::LEDGER)).ok();
        self.inputs.clone().add(&ledger).text()
    }
}

/// Returns true if a run on the same inputs might not give this notice again, or if repeating the
/// report would not say all that this run has said.
fn forbids_repeating(notice: &Notice) -> bool {
    let passes_by_itself = matches!(
        notice.message,
        Message::CreatedInFuture { .. } | Message::HubFileChanged { .. } | Message::LedgerCut {}
    );
    passes_by_itself || !notice.can_be_accepted()
}

fn is_month_intact(out: &Path, month: Month) -> bool {
    let folder = layout::month_folder(out, month);
    MonthRecord::current_in(&folder).is_some_and(|record| record.are_outputs_intact(&folder))
}

/// Returns the months of the ToE files. It reads them only if they are not those of the last run.
#[cfg(feature = "price-services")]
pub(super) fn months_in_files(
    toe_files: &mut ArchiveFiles<'_>,
    options: &CloseOptions,
    last_run: &LastRun,
) -> Result<Vec<Month>> {
    if last_run.archive.digest == toe_files_digest(toe_files, options) {
        return Ok(last_run.archive.months.clone());
    }
    months_to_close(toe_files.dataset()?)
}

fn toe_files_digest(toe_files: &ArchiveFiles<'_>, options: &CloseOptions) -> String {
    volume_options_fingerprint(options)
        .add(&toe_files.content_digest)
        .text()
}

/// The digests of everything that one month's outputs depend on.
pub(super) struct MonthDigests {
    /// This covers the files of volumes.
    volumes: String,
    /// This covers all the outputs.
    pages: String,
}

/// Which outputs of an earlier run are still right.
pub(super) enum Reusable {
    Everything,
    /// Only the outputs with these names are, and there may be none.
    Only(Vec<&'static str>),
}

impl MonthDigests {
    pub(super) fn new(
        result: &MonthResult,
        record: &MonthRecord,
        dataset: &Dataset,
        options: &CloseOptions,
    ) -> Result<Self> {
        let volumes = volumes_digest(result, dataset, options)?;

        // A note about the job as a whole, such as a count of other files, renews no month.
        let notices: Vec<&Notice> = result
            .notices
            .iter()
            .filter(|notice| notice.month.is_some() || notice.severity > NoticeSeverity::Note)
            .collect();
        let changes: Vec<_> = result
            .line_changes()
            .map(|change| (&change.line, change.old_amount))
            .collect();

        let mut pages = all_options_fingerprint(options);
        pages.add(&volumes);
        pages.add(&(
            &record.inputs,
            &record.steps,
            notices,
            &record.notices_outside_filter,
            changes,
        ));
        pages.add(&(&record.we, format!("{:?}", result.accounts)));
        Ok(Self {
            volumes,
            pages: pages.text(),
        })
    }

    /// Compares these digests with those that an earlier run left in the month's folder.
    pub(super) fn reusable_in(&self, folder: &Path) -> Reusable {
        let Some(earlier) = MonthRecord::current_in(folder) else {
            return Reusable::Only(Vec::new());
        };
        let Some(written) = &earlier.written else {
            return Reusable::Only(Vec::new());
        };

        if written.pages == self.pages && earlier.are_outputs_intact(folder) {
            return Reusable::Everything;
        }
        if written.volumes != self.volumes {
            return Reusable::Only(Vec::new());
        }

        let mut names = vec![VOLUMES_CSV, VOLUMES_PARQUET];
        names.retain(|name| earlier.is_output_intact(folder, name));
        Reusable::Only(names)
    }

    /// Returns what `run.json` stores for the next run, given the size of each output.
    pub(super) fn into_record(self, sizes: BTreeMap<String, u64>) -> WrittenRecord {
        WrittenRecord {
            volumes: self.volumes,
            pages: self.pages,
            sizes,
        }
    }
}

fn volumes_digest(
    result: &MonthResult,
    dataset: &Dataset,
    options: &CloseOptions,
) -> Result<String> {
    let mut digest = volume_options_fingerprint(options);
    for file in &result.files {
        let name = file_name(&file.report.path);
        let sha256 = dataset.files[file.number].sha256()?;
        let is_used = file.usage == FileUsage::Used;
        digest.add(&(name, sha256, is_used));
    }

    let has_volumes = !result.is_blocked();
    Ok(digest.add(&has_volumes).text())
}

/// Starts a digest with this build of flextoe, and with the options that decide the volumes.
fn volume_options_fingerprint(options: &CloseOptions) -> Fingerprint {
    let build = (
        env!("CARGO_PKG_VERSION"),
        env!("SOURCE_DIGEST"),
        cfg!(feature = "parquet"),
        cfg!(feature = "xlsx"),
    );

    let mut fingerprint = Fingerprint::default();
    fingerprint.add(&build);
    fingerprint.add(&(format!("{:?}", options.load), options.excel_csv));
    fingerprint
}

/// Starts a digest with this build of flextoe, and with the options that decide any result.
fn all_options_fingerprint(options: &CloseOptions) -> Fingerprint {
    let other_options = (
        &options.we,
        &options.books,
        &options.books_options,
        &options.invoices,
        &options.invoices_options,
        &options.invoice_months,
        options.language,
        options.tolerance,
        &options.names,
    );

    let mut fingerprint = volume_options_fingerprint(options);
    fingerprint.add(&format!("{other_options:?}"));
    fingerprint
}

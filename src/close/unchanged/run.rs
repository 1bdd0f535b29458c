//! Skipping a whole run, because none of its inputs has changed.

use std::collections::BTreeMap;
use std::fs::File;
use std::path::Path;

use super::options::{all_options_fingerprint, volume_options_fingerprint};
use crate::archive::coverage::last_overdue_month;
use crate::close::archive_files::ArchiveFiles;
#[cfg(feature = "price-services")]
use crate::close::archive_files::months_to_close;
use crate::close::fetch::Fetched;
use crate::close::inputs::InputFiles;
use crate::close::last_run::{LastRun, RepeatableRun};
use crate::close::options::CloseOptions;
use crate::close::outcome::CloseReport;
use crate::ledger::layout;
use crate::ledger::run_files::MonthRecord;
use crate::market::Month;
use crate::notice::{Message, Notice};
#[cfg(feature = "price-services")]
use crate::support::error::Result;
use crate::support::hash::{Fingerprint, quick_digest, sha256_of_file};

/// A digest of everything that goes into a run.
pub(in crate::close) struct RunDigest<'a> {
    out: &'a Path,
    /// The digest of the ToE files alone.
    pub(in crate::close) toe_files: String,
    /// This lacks the ledger, which the run itself may still change.
    inputs: Fingerprint,
    /// A pipe cannot be hashed before it is read, so the digest does not cover one.
    has_pipes: bool,
}

impl<'a> RunDigest<'a> {
    pub(in crate::close) fn new(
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
    pub(in crate::close) fn repeated_report(&self, last_run: &LastRun) -> Option<CloseReport> {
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
    pub(in crate::close) fn repeatable_run(&self, report: &CloseReport) -> Option<RepeatableRun> {
        if report.notices.iter().any(forbids_repeating) {
            return None;
        }
        Some(RepeatableRun {
            digest: self.with_ledger(),
            report: report.clone(),
        })
    }

    /// Completes the digest with the ledger and the issued documents as they are now, so that an
    /// acceptance or a deleted document counts as a change.
    fn with_ledger(&self) -> String {
        let ledger = sha256_of_file(&self.out.join(layout::LEDGER)).ok();
        let documents = contents_of(&self.out.join(layout::ISSUED));
        let kept_documents = layout::names_in(&layout::kept_documents(self.out));

        let mut digest = self.inputs.clone();
        digest.add(&(ledger, documents, kept_documents)).text()
    }
}

/// Returns the name of each file in a folder, with a digest of its content if that can be read.
fn contents_of(folder: &Path) -> BTreeMap<String, Option<String>> {
    let mut contents = BTreeMap::new();
    for name in layout::names_in(folder) {
        let digest = File::open(folder.join(&name)).and_then(quick_digest);
        contents.insert(name, digest.ok());
    }
    contents
}

/// Returns true if a run on the same inputs might not give this notice again, or if repeating the
/// report would not say all that this run has said.
pub(super) fn forbids_repeating(notice: &Notice) -> bool {
    let passes_by_itself = matches!(
        notice.message,
        Message::CreatedInFuture { .. }
            | Message::HubFileChanged { .. }
            | Message::LedgerCut {}
            | Message::DocumentRestored { .. }
            | Message::DocumentRecovered { .. }
    );
    passes_by_itself || !notice.can_be_accepted()
}

pub(super) fn is_month_intact(out: &Path, month: Month) -> bool {
    let folder = layout::month_folder(out, month);
    MonthRecord::current_in(&folder).is_some_and(|record| record.are_outputs_intact(&folder))
}

/// Returns the months of the ToE files. It reads them only if they are not those of the last run.
#[cfg(feature = "price-services")]
pub(in crate::close) fn months_in_files(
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

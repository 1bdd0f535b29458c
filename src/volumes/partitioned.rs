//! Writes volumes as a Hive-style dataset: a folder for each month and type, a file for each view.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::convert::{Gaps, RowLayout, write_revision};
use super::stamp::{STAMP_KEY, Stamp, sidecar_path};
use crate::archive::{Dataset, Revision};
use crate::market::View;
use crate::notice::{Message, Notice};
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::table::{Format, Style, TableWriter};

/// A temporary file of this age was surely left by a killed run. A younger one may belong to
/// another machine that is writing the dataset.
const ABANDONED_AFTER: Duration = Duration::from_secs(24 * 3600);

/// The choices for [`write_folder`].
pub(crate) struct FolderOptions {
    pub(crate) gaps: Gaps,
    /// Whether to replace a file even if it holds a newer revision.
    pub(crate) replace_newer: bool,
}

/// What [`write_folder`] did.
#[derive(Default)]
pub(crate) struct PartitionReport {
    /// How many files of rows were written.
    pub(crate) files_written: usize,
    /// The notices about files that were already there.
    pub(crate) notices: Vec<Notice>,
}

/// Returns the path of the file that holds a view's rows. Every revision of it has the same one.
pub(crate) fn file_path(folder: &Path, view: View, format: Format) -> PathBuf {
    folder
        .join(format!("month={}", view.month))
        .join(format!("file_type={}", view.file_type))
        .join(format!("{}.{format}", view.receiver))
}

/// Writes a file for each view into a folder, which may already hold earlier ones.
///
/// All files are written before any is renamed into place, so a failure leaves the old dataset
/// whole.
pub(crate) fn write_folder(
    dataset: &Dataset,
    folder: &Path,
    style: &Style,
    options: &FolderOptions,
    progress: &dyn WorkCounter,
) -> Result<PartitionReport> {
    atomic::clear_partials(folder, ABANDONED_AFTER);

    let mut report = PartitionReport::default();
    let mut uncommitted = Vec::new();

    // A view has several revisions, oldest first, only if superseded ones were asked for.
    for revisions in dataset.revisions().chunk_by(|a, b| a.view() == b.view()) {
        let Some(newest) = revisions.last() else {
            continue;
        };
        let view = newest.view();
        let stamp = Stamp::of(newest);
        let path = file_path(folder, view, style.format);

        if path.exists() && !options.replace_newer {
            match Stamp::read(&path) {
                Some(existing) if existing > stamp => {
                    report.add_notice(Message::DatasetNewer { view }, &path, view);
                    continue;
                }
                Some(_) => {}
                None => report.add_notice(Message::DatasetRevisionUnknown {}, &path, view),
            }
        }

        let stamp = stamp.to_json();
        if style.format != Format::Parquet {
            // The stamp is committed before its file. After a kill it may then be too new,
            // which loses nothing.
            let sidecar = AtomicFile::with_content(&sidecar_path(&path), stamp.as_bytes())?;
            uncommitted.push(sidecar);
        }
        let file = write_file(&path, revisions, &stamp, style, options.gaps, progress)?;
        uncommitted.push(file);
        report.files_written += 1;
    }

    for file in uncommitted {
        file.commit()?;
    }
    Ok(report)
}

/// Writes the rows of one view, and returns the file for the caller to commit.
fn write_file(
    path: &Path,
    revisions: &[Revision],
    stamp: &str,
    style: &Style,
    gaps: Gaps,
    progress: &dyn WorkCounter,
) -> Result<AtomicFile> {
    let layout = RowLayout::Partitioned;
    let file = AtomicFile::create(path)?;
    let out = Box::new(file.writer()?);

    let mut table = TableWriter::new(out, path.display(), &layout.columns(), style)?;
    table.annotate(STAMP_KEY, stamp);
    for revision in revisions {
        write_revision(revision, layout, gaps, &mut table, progress)?;
    }
    table.finish()?;

    file.close()
}

impl PartitionReport {
    fn add_notice(&mut self, message: Message, path: &Path, view: View) {
        let notice = Notice::new(message).in_file(path.display());
        self.notices.push(notice.in_month(view.month));
    }
}

//! A Hive-style dataset by month and type.

use std::path::{Path, PathBuf};

use crate::archive::Dataset;
use crate::market::View;
use crate::settlement::convert;
use crate::support::atomic::AtomicFile;
use crate::support::error::Result;
use crate::support::progress::Progress;
use crate::table::{Format, Style, Table};

/// The file that holds a view's rows in a Hive-style dataset. A later revision replaces it.
pub(crate) fn path(dataset: &Path, view: View, format: Format) -> PathBuf {
    let View { month, file_type, receiver } = view;
    dataset
        .join(format!("month={month}"))
        .join(format!("file_type={file_type}"))
        .join(format!("{receiver}.{format}"))
}

/// Without `file_type` and `month`: the folders give those, and Spark refuses to have them twice.
fn partitioned<T>(mut row: Vec<T>) -> Vec<T> {
    row.remove(2);
    row.remove(0);
    row
}

/// Gives the number of files. All are written before any is renamed, so a failure leaves the old dataset whole.
pub(crate) fn write(
    dataset: &Dataset,
    folder: &Path,
    style: &Style,
    fill_zeros: bool,
    progress: &dyn Progress,
) -> Result<usize> {
    let mut files = Vec::new();
    for revisions in dataset.revisions().chunk_by(|a, b| a.view() == b.view()) {
        let path = path(folder, revisions[0].view(), style.format);
        let file = AtomicFile::create(&path)?;
        let mut table =
            Table::new(Box::new(file.writer()?), path.display(), &partitioned(convert::columns()), style)?;
        convert::write(revisions, fill_zeros, partitioned, &mut table, progress)?;
        table.finish()?;
        files.push(file.close()?);
    }
    let written = files.len();
    files.into_iter().try_for_each(AtomicFile::commit).map(|()| written)
}

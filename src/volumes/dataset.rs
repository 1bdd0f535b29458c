//! A Hive-style dataset by month and type.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::{DateTime, FixedOffset};
use serde::{Deserialize, Serialize};

use super::convert;
use crate::archive::{Dataset, Revision};
use crate::market::View;
use crate::notice::{Message, Notice};
use crate::support::atomic::{self, AtomicFile};
use crate::support::error::Result;
use crate::support::progress::WorkCounter;
use crate::table::{Format, Style, TableWriter};

const STAMP_KEY: &str = "flextoe.revision";
/// Other machines may be writing the dataset, so only old temporary files are surely left over.
const LEFT_OVER_AFTER: Duration = Duration::from_secs(24 * 3600);

/// Which revision a file of the dataset holds. Parquet keeps it inside; other formats in a hidden file beside.
#[derive(PartialEq, PartialOrd, Serialize, Deserialize)]
struct Stamp {
    created: Option<DateTime<FixedOffset>>,
    parts: usize,
    format: u32,
}

impl Stamp {
    fn of(revisions: &[Revision]) -> Self {
        let newest = &revisions[revisions.len() - 1];
        Self {
            created: newest.created(),
            parts: newest.parts.len(),
            format: 1,
        }
    }

    fn read(path: &Path) -> Option<Self> {
        serde_json::from_str(
            &crate::table::write::read_annotation(path, STAMP_KEY)
                .or_else(|| std::fs::read_to_string(beside(path)).ok())?,
        )
        .ok()
    }
}

fn beside(path: &Path) -> PathBuf {
    path.with_file_name(format!(
        ".{}.revision",
        path.file_name().unwrap_or_default().display()
    ))
}

pub(crate) struct Choices {
    pub(crate) fill_zeros: bool,
    /// Replace a newer revision too.
    pub(crate) replace: bool,
}

/// The file that holds a view's rows in a Hive-style dataset. A later revision replaces it.
pub(crate) fn path(dataset: &Path, view: View, format: Format) -> PathBuf {
    let View {
        month,
        file_type,
        receiver,
    } = view;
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

/// Gives the number of files, and the notices. All are written before any is renamed, so a failure leaves the old dataset whole.
pub(crate) fn write(
    dataset: &Dataset,
    folder: &Path,
    style: &Style,
    choices: &Choices,
    progress: &dyn WorkCounter,
) -> Result<(usize, Vec<Notice>)> {
    atomic::clear_partials(folder, LEFT_OVER_AFTER);
    let (mut files, mut notices, mut written) = (Vec::new(), Vec::new(), 0);
    for revisions in dataset.revisions().chunk_by(|a, b| a.view() == b.view()) {
        let (view, stamp) = (revisions[0].view(), Stamp::of(revisions));
        let path = path(folder, view, style.format);
        if path.exists() && !choices.replace {
            let notice = |message: Message| {
                Notice::new(message)
                    .in_file(path.display())
                    .in_month(view.month)
            };
            match Stamp::read(&path) {
                Some(held) if held > stamp => {
                    notices.push(notice(Message::DatasetNewer { view }));
                    continue;
                }
                Some(_) => {}
                None => notices.push(notice(Message::DatasetRevisionUnknown {})),
            }
        }
        let stamp = serde_json::json!(stamp).to_string();
        if style.format != Format::Parquet {
            // It goes first: after a kill the stamp may be too new, which loses nothing.
            files.push(AtomicFile::holding(&beside(&path), stamp.as_bytes())?);
        }
        let file = AtomicFile::create(&path)?;
        let mut table = TableWriter::new(
            Box::new(file.writer()?),
            path.display(),
            &partitioned(convert::columns()),
            style,
        )?;
        table.annotate(STAMP_KEY, &stamp);
        convert::write(
            revisions,
            choices.fill_zeros,
            partitioned,
            &mut table,
            progress,
        )?;
        table.finish()?;
        files.push(file.close()?);
        written += 1;
    }
    files.into_iter().try_for_each(AtomicFile::commit)?;
    Ok((written, notices))
}

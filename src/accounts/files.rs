//! The ToE files of a month, and what became of each.

use crate::archive::Dataset;
use crate::market::Month;
use crate::notice::Notice;
use crate::support::text::file_name;
use crate::toe::FileReport;

/// A ToE file that is, or may be, of the month.
pub(crate) struct MonthFile {
    /// The file's number in the dataset that it was read into.
    pub(crate) number: usize,
    pub(crate) report: FileReport,
    pub(crate) usage: FileUsage,
    /// Why the file is not used, unless its own findings say so. It names files without folders.
    pub(crate) why_unused: Option<Notice>,
}

/// Whether a file's volumes count.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum FileUsage {
    Used,
    /// The file should count but cannot, so the month's volumes are incomplete.
    Unusable,
    /// The file does not count, for example because it is a copy or is superseded.
    LeftOut,
}

/// Returns the files of a month, and those whose month is unknown.
pub(crate) fn files_of_month(dataset: &Dataset, month: Month) -> Vec<MonthFile> {
    let mut files = Vec::new();
    for (number, report) in dataset.reports().enumerate() {
        let months = dataset.months_of(number);
        if months.is_empty() || months.contains(&month) {
            files.push(MonthFile {
                number,
                report: report.clone(),
                usage: usage_of(dataset, number),
                why_unused: dataset.notice_of(number, file_name),
            });
        }
    }
    files
}

fn usage_of(dataset: &Dataset, file: usize) -> FileUsage {
    if dataset.is_used(file) {
        FileUsage::Used
    } else if dataset.is_unusable(file) {
        FileUsage::Unusable
    } else {
        FileUsage::LeftOut
    }
}

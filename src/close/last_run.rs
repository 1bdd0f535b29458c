//! What a run leaves for the next one, and for the commands that read the results folder.

use std::path::Path;

use super::outcome::CloseReport;
use super::unfinished;
use crate::ledger::layout;
use crate::ledger::run_files::{LastRunRecord, OutcomeRecord};
use crate::market::Month;
use crate::notice::{Language, Notice};
use crate::support::atomic;
use crate::support::error::Result;
use crate::table::Names;

/// The content of `last-run.json`.
#[derive(Clone, Default)]
pub(super) struct LastRun {
    /// Accepting a notice renews the index page, in this language and with these names.
    pub(super) language: Language,
    pub(super) names: Names,
    /// The notices that no month's record holds, and all those about what is absent.
    pub(super) notices: Vec<Notice>,
    pub(super) archive: KnownArchive,
    /// This is set only where the same inputs would surely give the same outcome again.
    pub(super) repeatable: Option<RepeatableRun>,
}

/// A digest of the ToE files, and the months that they turned out to hold.
#[derive(Clone, Default)]
pub(super) struct KnownArchive {
    pub(super) digest: String,
    pub(super) months: Vec<Month>,
}

/// A digest of everything that went into a run, and the report that came out.
#[derive(Clone)]
pub(super) struct RepeatableRun {
    pub(super) digest: String,
    pub(super) report: CloseReport,
}

impl LastRun {
    /// Reads the file in a results folder. One that cannot be read counts as no run at all.
    pub(super) fn read(out: &Path) -> Self {
        LastRunRecord::read(out).map(Self::from).unwrap_or_default()
    }

    /// Does what [`read`](Self::read) does, and adds a notice if a later run did not finish.
    pub(super) fn read_with_mark(out: &Path) -> Self {
        let mut last_run = Self::read(out);
        if unfinished::is_marked(out) {
            last_run.notices.push(unfinished::notice());
        }
        last_run
    }

    pub(super) fn write(&self, out: &Path) -> Result<()> {
        let json = LastRunRecord::from(self.clone()).to_json()?;
        atomic::write_if_changed(&out.join(layout::LAST_RUN), &json)
    }
}

impl From<LastRunRecord> for LastRun {
    fn from(record: LastRunRecord) -> Self {
        let mut names = Names::default();
        for (party, name) in record.names {
            names.insert(party, name);
        }

        let (digest, months) = record.archive;
        let repeatable = record.repeat.map(|(digest, outcome)| RepeatableRun {
            digest,
            report: report_from_record(outcome),
        });
        Self {
            language: record.language,
            names,
            notices: record.notices,
            archive: KnownArchive { digest, months },
            repeatable,
        }
    }
}

impl From<LastRun> for LastRunRecord {
    fn from(run: LastRun) -> Self {
        let names = run.names.iter().map(|(party, name)| (*party, name.clone()));
        let repeat = run
            .repeatable
            .map(|repeatable| (repeatable.digest, report_to_record(repeatable.report)));
        Self {
            format: Self::FORMAT,
            language: run.language,
            names: names.collect(),
            notices: run.notices,
            archive: (run.archive.digest, run.archive.months),
            repeat,
        }
    }
}

fn report_from_record(record: OutcomeRecord) -> CloseReport {
    CloseReport {
        months: record.months,
        pages: record.pages,
        notices: record.notices,
        files: record.files,
        unchanged: 0,
        open_elsewhere: record.open_elsewhere,
        has_folder: record.has_folder,
        not_done: record.not_done,
    }
}

fn report_to_record(report: CloseReport) -> OutcomeRecord {
    OutcomeRecord {
        months: report.months,
        pages: report.pages,
        notices: report.notices,
        files: report.files,
        open_elsewhere: report.open_elsewhere,
        has_folder: report.has_folder,
        not_done: report.not_done,
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::ledger::fixtures;

    #[test]
    fn stored_last_runs_are_written_back_byte_for_byte() {
        for path in fixtures::files_named(layout::LAST_RUN) {
            let copy = tempfile::tempdir().unwrap();
            let last_run = LastRun::read(path.parent().unwrap());
            last_run.write(copy.path()).unwrap();

            let written = fs::read_to_string(copy.path().join(layout::LAST_RUN)).unwrap();
            let stored = fs::read_to_string(&path).unwrap();
            assert_eq!(written, stored, "{}", path.display());
        }
    }
}

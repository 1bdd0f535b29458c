//! `last-run.json`: the notices about the job as a whole, and what makes a night without news cheap.

use std::fs;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::outcome::CloseReport;
use super::record::{self, MonthRecord, RECORD};
use super::standing::INDEX;
use crate::market::Month;
use crate::notice::{Language, Notice};
use crate::support::atomic;
use crate::support::error::Result;
use crate::table::Names;

const LAST_RUN: &str = "last-run.json";

#[derive(Default, Serialize, Deserialize)]
pub(super) struct LastRun {
    format: u32,
    pub(super) language: Language,
    pub(super) names: Names,
    /// The notices that no month's record holds.
    pub(super) notices: Vec<Notice>,
    /// A digest of the ToE files, and the months that they turned out to hold.
    pub(super) archive: (String, Vec<Month>),
    /// A digest of everything that went in, and the outcome, where the same would surely give the same again.
    pub(super) repeat: Option<(String, CloseReport)>,
}

impl LastRun {
    /// It can be made again, so one that cannot be read is as none.
    pub(super) fn read(out: &Path) -> Self {
        let read = fs::read(out.join(LAST_RUN))
            .ok()
            .and_then(|bytes| serde_json::from_slice::<Self>(&bytes).ok());
        read.filter(|last| last.format == 1).unwrap_or_default()
    }

    pub(super) fn write(self, out: &Path) -> Result<()> {
        write_if_changed(
            &out.join(LAST_RUN),
            &record::json(&Self { format: 1, ..self })?,
        )
    }

    /// The last outcome, if the inputs are the same and every output is still there.
    pub(super) fn repeated(&self, fingerprint: &str, out: &Path) -> Option<CloseReport> {
        let (_, report) = self
            .repeat
            .as_ref()
            .filter(|(last, _)| last == fingerprint)?;
        let is_whole = |month: &Month| {
            let folder = out.join(month.to_string());
            MonthRecord::read(&folder.join(RECORD)).is_some_and(|record| record.has_all(&folder))
        };
        (out.join(INDEX).is_file() && report.months.iter().all(is_whole)).then(|| CloseReport {
            unchanged: report.months.len(),
            ..report.clone()
        })
    }
}

pub(super) fn write_if_changed(path: &Path, content: &[u8]) -> Result<()> {
    if fs::read(path).is_ok_and(|old| old == content) {
        Ok(())
    } else {
        atomic::write(path, content)
    }
}

//! Every recorded version of every statement line, as rows.

use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};

use crate::ledger::{self, Ledger, LineVersion};
use crate::market::Filter;
use crate::notice::Notice;
use crate::settle;
use crate::support::error::Result;
use crate::table::{Cell, Column, ColumnType, TableWriter};

/// The versions in a results folder's ledger, by line and then by version.
pub(crate) struct History {
    /// What there is to tell about reading the ledger.
    pub(crate) notices: Vec<Notice>,
    /// The file that the history was read from, which no output may replace.
    pub(crate) ledger_path: PathBuf,
    rows: Vec<HistoryRow>,
}

struct HistoryRow {
    version: LineVersion,
    recorded: DateTime<Utc>,
}

/// Reads the history of the lines that pass `filter` from the results folder `out`.
pub(crate) fn history(out: &Path, filter: &Filter) -> Result<History> {
    let ledger = ledger::open(out)?;
    Ok(History::of(&ledger, filter))
}

impl History {
    fn of(ledger: &Ledger, filter: &Filter) -> Self {
        let mut rows = Vec::new();
        for recorded in ledger.versions() {
            let version = recorded.version;
            // An entry without a cause only renews a digest, and is no new version.
            let is_new_version = !version.causes.is_empty();
            let line = &version.line;
            if is_new_version && filter.keeps_view(line.view) && filter.keeps(&line.key) {
                rows.push(HistoryRow {
                    version: version.clone(),
                    recorded: recorded.inputs.recorded,
                });
            }
        }
        rows.sort_by(|a, b| a.version.line_id().cmp(&b.version.line_id()));

        let mut notices = ledger.notices.clone();
        ledger.mark_accepted(&mut notices);
        notices.retain(|notice| notice.accepted.is_none());

        Self {
            notices,
            ledger_path: ledger.path().into(),
            rows,
        }
    }

    pub(crate) fn columns() -> Vec<Column> {
        let mut columns = settle::rows::columns();
        columns.extend([
            Column::count("version"),
            Column::new("recorded_utc", ColumnType::Utc),
            Column::eur("change_eur"),
            Column::text("cause"),
        ]);
        columns
    }

    pub(crate) fn write_rows(&self, table: &mut TableWriter<'_>) -> Result<()> {
        for HistoryRow { version, recorded } in &self.rows {
            let mut cells = version.line.cells();
            cells.extend([
                Cell::from(u64::from(version.number)),
                Cell::from(*recorded),
                Cell::eur(version.change_eur),
                Cell::from(cause_text(version)),
            ]);
            table.write_row(&cells)?;
        }
        Ok(())
    }
}

fn cause_text(version: &LineVersion) -> String {
    let mut words: Vec<&str> = version.causes.iter().map(|cause| cause.name()).collect();
    if version.is_withdrawn {
        words.push("withdrawn");
    }
    words.join(" ")
}

//! The names of the files in a results folder.
//!
//! The folder holds the ledger, `last-run.json`, `index.html`, a folder for each month, the
//! issued documents, a record of what was mailed, and a cache.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use crate::market::{DocumentNumber, Month};
use crate::support::cache::Cache;

pub(crate) const LEDGER: &str = "ledger.jsonl";
pub(crate) const LAST_RUN: &str = "last-run.json";
pub(crate) const INDEX: &str = "index.html";
pub(crate) const ISSUED: &str = "issued";
/// This is there from the start of a run until it has written how it ended. Its content is ignored.
pub(crate) const UNFINISHED: &str = "run.unfinished";
#[cfg(feature = "mail")]
pub(crate) const MAIL_RECORD: &str = "mail.json";
#[cfg(feature = "mail")]
pub(crate) const MAIL_LOCK: &str = ".mail-lock";

// These are in each month's folder.
pub(crate) const RECORD: &str = "run.json";
pub(crate) const VOLUMES_CSV: &str = "volumes.csv";
pub(crate) const VOLUMES_PARQUET: &str = "volumes.parquet";
pub(crate) const WORKBOOK: &str = "workbook.xlsx";
pub(crate) const REPORT: &str = "report.html";
pub(crate) const DISPUTES: &str = "disputes";

/// A month's folder that a run has written to.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct WrittenMonth {
    pub(crate) month: Month,
    pub(crate) folder: PathBuf,
}

/// Returns the folder that a month's results go into.
pub(crate) fn month_folder(out: &Path, month: Month) -> PathBuf {
    out.join(month.to_string())
}

/// Returns the cache of a results folder. Its dot keeps it out of a search for tables.
pub(crate) fn cache(out: &Path) -> Cache {
    Cache::new(out.join(".cache"))
}

/// Returns the part of the cache that only the pages in the browser read.
#[cfg(feature = "web")]
pub(crate) fn cache_for_pages(out: &Path) -> Cache {
    Cache::new(out.join(".cache").join("pages"))
}

/// Returns the path of a dispute sheet within its month's folder.
#[cfg(feature = "xlsx")]
pub(crate) fn dispute_sheet(counterparty: crate::market::EnterpriseNumber) -> String {
    format!("{DISPUTES}/{counterparty}.xlsx")
}

pub(crate) fn issued_xml(out: &Path, number: &DocumentNumber) -> PathBuf {
    out.join(ISSUED).join(format!("{number}.xml"))
}

pub(crate) fn issued_page(out: &Path, number: &DocumentNumber) -> PathBuf {
    out.join(ISSUED).join(format!("{number}.html"))
}

/// Returns the folder from which the files in `issued/` can be written again.
pub(crate) fn kept_documents(out: &Path) -> PathBuf {
    out.join(".issued")
}

/// Returns the path of the copy of a document's entry in the ledger.
pub(super) fn kept_entry(out: &Path, number: &DocumentNumber) -> PathBuf {
    kept_documents(out).join(format!("{number}.json"))
}

/// Returns the path that an output is moved to when it is no longer current.
pub(crate) fn outdated(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.outdated"))
}

/// Lists the names in a folder. One that cannot be read has none.
pub(crate) fn names_in(folder: &Path) -> BTreeSet<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .map(|entry| entry.file_name().to_string_lossy().into_owned())
        .collect()
}

/// Lists the months that a run has written to, the earliest first.
pub(crate) fn written_months(out: &Path) -> Vec<WrittenMonth> {
    let Ok(entries) = fs::read_dir(out) else {
        return Vec::new();
    };

    let mut months = Vec::new();
    for entry in entries.flatten() {
        let folder = entry.path();
        if let Some(month) = month_named_by(&folder)
            && holds_results(&folder)
        {
            months.push(WrittenMonth { month, folder });
        }
    }
    months.sort();
    months
}

fn month_named_by(folder: &Path) -> Option<Month> {
    folder.file_name()?.to_str()?.parse().ok()
}

fn holds_results(folder: &Path) -> bool {
    let holds = |name| folder.join(name).exists() || outdated(folder, name).exists();
    holds(RECORD) || holds(WORKBOOK)
}

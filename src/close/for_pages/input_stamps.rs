//! Telling at a glance whether the inputs have changed since the last run.
//!
//! A run goes by the content of its inputs, which takes too long for a page. This goes by their
//! sizes and times. It decides no result, only whether a page asks for a run.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};

use serde::{Deserialize, Serialize};
use walkdir::{DirEntry, WalkDir};

use crate::archive::coverage::last_overdue_month;
use crate::close::options::CloseOptions;
use crate::ledger::layout;
use crate::market::Month;
use crate::market::calendar::today;
use crate::settle::reader::ContractsFile;
use crate::support::hash::Fingerprint;

/// The name of the entry in the cache.
const ENTRY: &str = "inputs";

/// A job's log may lie beside its inputs, and grows after the job has read them.
const EXTENSIONS_OF_LOGS: [&str; 2] = ["log", "txt"];

/// The files and folders that a run was given, as they were when it began to read them.
#[derive(Serialize, Deserialize)]
pub(crate) struct InputStamps {
    /// Each absolute path, with a digest of the names, sizes and times of the files under it.
    stamps: BTreeMap<PathBuf, String>,
    /// Once a further month is overdue, the same inputs may give other notices.
    last_overdue_month: Month,
}

impl InputStamps {
    /// Stamps the ToE files and what the options name.
    pub(in crate::close) fn take(
        out: &Path,
        toe_paths: &[PathBuf],
        options: &CloseOptions,
    ) -> Self {
        let mut taken = Self {
            stamps: BTreeMap::new(),
            last_overdue_month: last_overdue_month(today()),
        };
        for path in named_paths(toe_paths, options) {
            taken.add(out, &path);
        }
        taken
    }

    /// Adds the price files, which only the contracts can name, and stores all in the cache.
    pub(in crate::close) fn keep(mut self, out: &Path, contracts: Option<&ContractsFile>) {
        for index in contracts.iter().flat_map(|file| &file.indexes) {
            for path in &index.paths {
                self.add(out, &absolute(path));
            }
        }

        // A quiet night writes nothing.
        let json = serde_json::to_vec(&self).unwrap_or_default();
        if read_entry(out).is_none_or(|stored| stored != json) {
            layout::cache_for_pages(out).store(ENTRY, |entry| entry.write_all(&json));
        }
    }

    /// Returns true only if the last run was given all these inputs, and none has changed since.
    pub(crate) fn are_current(out: &Path, toe_paths: &[PathBuf], options: &CloseOptions) -> bool {
        let entry = read_entry(out).unwrap_or_default();
        let Ok(last) = serde_json::from_slice::<Self>(&entry) else {
            return false;
        };

        let named = named_paths(toe_paths, options);
        let had_all = named.iter().all(|path| last.stamps.contains_key(path));
        let mut stamps = last.stamps.iter();
        had_all
            && last.last_overdue_month == last_overdue_month(today())
            && stamps.all(|(path, stamp)| *stamp == stamp_of(path, out))
    }

    fn add(&mut self, out: &Path, path: &Path) {
        self.stamps.insert(path.into(), stamp_of(path, out));
    }
}

fn read_entry(out: &Path) -> Option<Vec<u8>> {
    let mut entry = layout::cache_for_pages(out).read(ENTRY)?;
    let mut content = Vec::new();
    entry.read_to_end(&mut content).ok()?;
    Some(content)
}

fn named_paths(toe_paths: &[PathBuf], options: &CloseOptions) -> Vec<PathBuf> {
    let mut paths: Vec<&PathBuf> = toe_paths.iter().collect();
    paths.extend(&options.settings);
    paths.extend(&options.contracts);
    paths.extend(&options.books);
    paths.extend(&options.invoices);
    paths.into_iter().map(|path| absolute(path)).collect()
}

/// Gives a path one form, whichever folder the run was started in.
fn absolute(path: &Path) -> PathBuf {
    let resolved: io::Result<PathBuf> = path.canonicalize().or_else(|_| path::absolute(path));
    resolved.unwrap_or_else(|_| path.into())
}

fn stamp_of(path: &Path, out: &Path) -> String {
    // The results folder may lie among the inputs.
    let out = absolute(out);
    let entries = WalkDir::new(path)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|entry| entry.depth() == 0 || (entry.path() != out && may_be_input(entry)));

    let mut stamp = Fingerprint::default();
    for entry in entries.flatten() {
        if let Ok(metadata) = entry.metadata()
            && metadata.is_file()
        {
            stamp.add_debug(&(entry.path(), metadata.len(), metadata.modified().ok()));
        }
    }
    stamp.text()
}

fn may_be_input(entry: &DirEntry) -> bool {
    let is_hidden = entry.file_name().to_string_lossy().starts_with(['.', '~']);
    let extension = entry.path().extension().unwrap_or_default();
    let is_log = EXTENSIONS_OF_LOGS.iter().any(|log| extension == *log);
    !is_hidden && !is_log
}

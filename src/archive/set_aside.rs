//! The user's record of files that do not count. The files themselves stay where they are.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::location::{record_folders, resolved};
use super::tsv::Tsv;
use crate::support::error::Result;
use crate::support::hash::sha256_of_file;

pub(super) const LIST: &str = "flextoe-set-aside.tsv";
pub(super) const FORMAT: Tsv = Tsv {
    name: LIST,
    title: "# flextoe set-aside, version ",
    version: "1",
    help: "restore it from a backup, or remove it and set the files aside again",
};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(super) struct Record {
    /// Relative to the list, with `/`.
    pub(super) path: String,
    /// The file in it, where only one of a zip file is meant.
    pub(super) member: String,
    /// Empty for a file that was lost or unreadable.
    pub(super) sha256: String,
    pub(super) recorded: DateTime<Utc>,
    pub(super) reason: String,
}

impl Record {
    /// It lapses once other bytes stand in the file's place.
    pub(super) fn holds_for(&self, file: &Path) -> bool {
        sha256_of_file(file)
            .ok()
            .is_none_or(|hash| hash == self.sha256)
    }
}

/// The lists of any number of folders, each read once.
#[derive(Default)]
pub(super) struct Lists(HashMap<PathBuf, Vec<Record>>);

impl Lists {
    pub(super) fn records_of(&mut self, file: &Path) -> Result<Vec<Record>> {
        let (file, mut found) = (resolved(file), Vec::new());
        for folder in record_folders(&file) {
            if !self.0.contains_key(folder) {
                self.0
                    .insert(folder.into(), FORMAT.read(folder)?.unwrap_or_default());
            }
            found.extend(
                self.0[folder]
                    .iter()
                    .filter(|record| folder.join(&record.path) == file)
                    .cloned(),
            );
        }
        Ok(found)
    }
}

/// The command that a message about a blocking file offers.
pub(crate) fn offer(path: &str) -> String {
    format!("if it should not count: flextoe set-aside \"{path}\" --reason TEXT")
}

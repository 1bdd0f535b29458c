//! The stored list of the files that are set aside, and looking a file up in it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use crate::archive::location::{record_folders, resolve};
use crate::archive::tsv::TsvFormat;
use crate::support::error::Result;
use crate::support::hash::sha256_of_file;

/// The name of the list, which lies beside the files or in their archive's top folder.
pub(crate) const SET_ASIDE_LIST: &str = "flextoe-set-aside.tsv";

const FORMAT: TsvFormat = TsvFormat {
    file_name: SET_ASIDE_LIST,
    title: "# flextoe set-aside, version ",
    version: "1",
    help: "restore it from a backup, or remove it and set the files aside again",
};

/// One file that is set aside.
///
/// This is a stored format: the fields' names and order are the list's columns.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct SetAsideRecord {
    /// The path relative to the list, with `/` on every system.
    pub(super) path: String,
    /// The member of a zip file that is meant. It is empty if the whole file is meant.
    pub(crate) member: String,
    /// The SHA-256 of the whole file. It is empty for a file that was lost or unreadable.
    pub(super) sha256: String,
    /// When the file was set aside.
    pub(super) recorded: DateTime<Utc>,
    /// The user's reason.
    pub(crate) reason: String,
}

impl SetAsideRecord {
    pub(crate) fn is_for_whole_file(&self) -> bool {
        self.member.is_empty()
    }

    /// Whether the record is still in force. It lapses once the file has other bytes.
    pub(crate) fn still_applies_to(&self, file: &Path) -> bool {
        match sha256_of_file(file) {
            Ok(hash) => hash == self.sha256,
            // A file that is lost or unreadable has no other bytes.
            Err(_) => true,
        }
    }
}

/// Reads the list in a folder. A folder without one has no records.
pub(super) fn read(folder: &Path) -> Result<Vec<SetAsideRecord>> {
    Ok(FORMAT.read(folder)?.unwrap_or_default())
}

/// Replaces the list in a folder.
pub(super) fn write(folder: &Path, records: &[SetAsideRecord]) -> Result<()> {
    FORMAT.write(folder, records)
}

/// The lists of any number of folders. Each is read when it is first needed.
#[derive(Default)]
pub(crate) struct SetAsideLists {
    by_folder: HashMap<PathBuf, Vec<SetAsideRecord>>,
}

impl SetAsideLists {
    /// Returns the records of a file and of its members, including those that have lapsed.
    pub(crate) fn records_of(&mut self, file: &Path) -> Result<Vec<SetAsideRecord>> {
        let file = resolve(file);
        let mut records = Vec::new();

        for folder in record_folders(&file) {
            if !self.by_folder.contains_key(folder) {
                self.by_folder.insert(folder.into(), read(folder)?);
            }
            for record in &self.by_folder[folder] {
                if folder.join(&record.path) == file {
                    records.push(record.clone());
                }
            }
        }
        Ok(records)
    }
}

/// Returns the help that tells the user how to set aside a file that blocks a job.
pub(crate) fn set_aside_help(path: &str) -> String {
    format!("if it should not count: flextoe set-aside \"{path}\" --reason TEXT")
}

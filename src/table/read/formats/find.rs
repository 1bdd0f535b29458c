//! Finds the tables among the files and folders that the user names.

use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use crate::notice::{FilePath, Message, Notice};
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256_of_file;

const TABLE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "xlsx", "xlsm", "xlsb", "xls", "ods"];

/// The files that the user named, and the tables in the folders that the user named.
#[derive(Default)]
pub(crate) struct TableFiles {
    /// The files to read. Of several with the same content, only the first is listed.
    pub(crate) paths: Vec<PathBuf>,
    /// Notices about the copies, and about the other files that were passed over.
    pub(crate) notices: Vec<Notice>,
}

impl TableFiles {
    /// Lists the files to read. In a folder, it takes the tables and the files that have one of
    /// `other_extensions`.
    pub(crate) fn find(named: &[PathBuf], other_extensions: &[&str]) -> Result<Self> {
        let mut files = Self::default();
        let mut passed_over = Vec::new();
        for path in named {
            if path.is_dir() {
                passed_over.extend(files.add_folder(path, other_extensions)?);
            } else {
                files.add_file(path)?;
            }
        }

        if !passed_over.is_empty() {
            let message = Message::TablesPassedOver {
                files: passed_over.len() as u64,
                paths: passed_over,
            };
            files.notices.push(message.into());
        }
        Ok(files)
    }

    /// Adds the wanted files at any depth in a folder, and returns the files that it passed over.
    fn add_folder(&mut self, folder: &Path, other_extensions: &[&str]) -> Result<Vec<FilePath>> {
        let entries = WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_hidden(entry));

        let mut passed_over = Vec::new();
        for entry in entries {
            let entry = entry
                .map_err(io::Error::from)
                .or_cannot("read", folder.display())?;
            if !entry.file_type().is_file() {
                continue;
            }

            if has_wanted_extension(entry.path(), other_extensions) {
                self.add_file(entry.path())?;
            } else {
                passed_over.push(FilePath(entry.path().display().to_string()));
            }
        }
        Ok(passed_over)
    }

    /// Adds a file, or a notice if it is a copy of an earlier one.
    fn add_file(&mut self, path: &Path) -> Result<()> {
        for earlier in &self.paths {
            if have_same_content(earlier, path)? {
                let message = Message::FileCopy {
                    of: FilePath(earlier.display().to_string()),
                };
                let notice = Notice::new(message).in_file(path.display());
                self.notices.push(notice);
                return Ok(());
            }
        }

        self.paths.push(path.into());
        Ok(())
    }
}

/// Recognises Excel's lock files, and what a killed run or a sync client left behind.
fn is_hidden(entry: &DirEntry) -> bool {
    entry.depth() > 0 && entry.file_name().to_string_lossy().starts_with(['.', '~'])
}

fn has_wanted_extension(path: &Path, other_extensions: &[&str]) -> bool {
    let extension = path.extension().unwrap_or_default();
    let extension = extension.to_string_lossy().to_lowercase();
    TABLE_EXTENSIONS.contains(&extension.as_str()) || other_extensions.contains(&extension.as_str())
}

fn have_same_content(first: &Path, second: &Path) -> Result<bool> {
    let size = size_of_regular_file(second);
    if size.is_none() || size_of_regular_file(first) != size {
        return Ok(false);
    }

    let first_hash = sha256_of_file(first).or_cannot("read", first.display())?;
    let second_hash = sha256_of_file(second).or_cannot("read", second.display())?;
    Ok(first_hash == second_hash)
}

/// Returns `None` for a pipe or a device, which hashing would use up.
fn size_of_regular_file(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}

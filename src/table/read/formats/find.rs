//! Finds the tables among the files and folders that the user names.

use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use walkdir::{DirEntry, WalkDir};

use super::file::TableFile;
use super::frame::Frame;
use crate::notice::{FilePath, Message, Notice, NoticeSeverity};
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256_of_file;

const TABLE_EXTENSIONS: [&str; 7] = ["csv", "tsv", "xlsx", "xlsm", "xlsb", "xls", "ods"];

/// The files that the user named, and the tables in the folders that the user named.
#[derive(Default)]
pub(crate) struct TableFiles {
    /// The files to read. Of several with the same content, only the first is listed.
    pub(crate) paths: Vec<PathBuf>,
    /// The frames to read after the files, again without copies.
    pub(crate) frames: Vec<Frame>,
    /// Notices about the copies, and about the other files that were passed over.
    pub(crate) notices: Vec<Notice>,
    by_size: HashMap<u64, FilesOfOneSize>,
}

/// The files so far that have the same size. Each is hashed once, and only if there is another.
#[derive(Default)]
struct FilesOfOneSize {
    not_hashed: Option<PathBuf>,
    by_hash: HashMap<String, PathBuf>,
}

impl FilesOfOneSize {
    /// Adds a file. Returns the earlier one of which it is a copy, if there is one.
    fn add(&mut self, path: &Path) -> Result<Option<PathBuf>> {
        if let Some(first) = self.not_hashed.take() {
            self.by_hash.insert(hash_of(&first)?, first);
        }
        if self.by_hash.is_empty() {
            self.not_hashed = Some(path.into());
            return Ok(None);
        }

        let hash = hash_of(path)?;
        if let Some(original) = self.by_hash.get(&hash) {
            return Ok(Some(original.clone()));
        }
        self.by_hash.insert(hash, path.into());
        Ok(None)
    }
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

    /// Adds the tables that a program hands over.
    pub(crate) fn with_frames(mut self, frames: &[Frame]) -> Self {
        for frame in frames {
            match self.frames.iter().find(|kept| kept.sha256 == frame.sha256) {
                Some(original) => {
                    // A folder may hold a copy by chance, but each frame is given on purpose.
                    let mut notice = copy_notice(frame.name(), original.name());
                    notice.severity = NoticeSeverity::Warning;
                    self.notices.push(notice);
                }
                None => self.frames.push(frame.clone()),
            }
        }
        self
    }

    /// Opens the files one after the other, and then the frames.
    pub(crate) fn open_each(&self) -> impl Iterator<Item = Result<Arc<TableFile>>> {
        let files = self
            .paths
            .iter()
            .map(|path| Ok(Arc::new(TableFile::open(path)?)));
        let frames = self.frames.iter().map(|frame| Ok(Arc::clone(&frame.file)));
        files.chain(frames)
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
        if let Some(size) = size_of_regular_file(path)
            && let Some(original) = self.by_size.entry(size).or_default().add(path)?
        {
            self.notices
                .push(copy_notice(path.display(), original.display()));
            return Ok(());
        }

        self.paths.push(path.into());
        Ok(())
    }
}

fn copy_notice(copy: impl ToString, original: impl ToString) -> Notice {
    let of = FilePath(original.to_string());
    Notice::new(Message::FileCopy { of }).in_file(copy)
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

fn hash_of(path: &Path) -> Result<String> {
    sha256_of_file(path).or_cannot("read", path.display())
}

/// Returns `None` for a pipe or a device, which hashing would use up.
fn size_of_regular_file(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    metadata.is_file().then_some(metadata.len())
}

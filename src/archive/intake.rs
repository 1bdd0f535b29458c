//! Adds fetched files to an archive. Nothing in an archive is ever overwritten or deleted.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use super::lock::lock_folder;
use super::manifest::{self, Record};
use crate::market::View;
use crate::support::atomic::{PARTIAL_PREFIX, partial_in, sync_folder};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::toe::name::{FileName, strip_extension};

/// An archive with its manifest, opened for a fetch.
pub(crate) struct Intake {
    folder: PathBuf,
    records: Vec<Record>,
    /// The lock, which is held for as long as files may be added. A dry run has none.
    lock: Option<File>,
}

/// A download that is now in the archive.
pub(crate) struct StoredFile {
    pub(crate) path: PathBuf,
    pub(crate) outcome: StoreOutcome,
}

/// How a download relates to what the archive already had under its name.
pub(crate) enum StoreOutcome {
    /// The name was free.
    New,
    /// The archive already had these bytes, so nothing was added.
    AlreadyHeld,
    /// The manifest had these bytes, but their file was edited. The download got a numbered name.
    Restored,
    /// The name belongs to a file with other bytes. The download got a numbered name.
    NameTaken { by: PathBuf },
}

/// The name under which a download is to be stored.
struct Placement {
    name: String,
    /// Whether the file of that name already has the download's bytes.
    is_already_held: bool,
    /// The file that has the download's own name, if that has other bytes.
    name_taken_by: Option<PathBuf>,
}

impl Intake {
    /// Opens an archive only to see what it holds. Nothing is created.
    pub(crate) fn open_read_only(folder: &Path) -> Result<Self> {
        Ok(Self {
            folder: folder.into(),
            records: manifest::read(folder)?.unwrap_or_default(),
            lock: None,
        })
    }

    /// Opens or creates an archive to add files to. It waits up to `timeout` for another fetch.
    pub(crate) fn lock(folder: &Path, timeout: Duration) -> Result<Self> {
        fs::create_dir_all(folder).or_cannot("create", folder.display())?;
        let Some(lock) = lock_folder(folder, timeout)? else {
            let message = format!("another fetch is writing to {}", folder.display());
            return Err(Error::new(ErrorKind::Io, message)
                .help("wait for it to end; the lock goes with its process"));
        };

        // The manifest is read under the lock, so that no other fetch changes it afterwards.
        let mut intake = Self::open_read_only(folder)?;
        intake.lock = Some(lock);
        intake.clear_downloads();
        Ok(intake)
    }

    /// Whether the archive has an unchanged copy of a file on the server.
    ///
    /// The file is known by its path, its size and its time of change on the server.
    pub(crate) fn holds(&self, remote: &Record) -> bool {
        self.records.iter().any(|record| {
            record.remote_path == remote.remote_path
                && record.size == remote.size
                && record.remote_modified == remote.remote_modified
                && has_hash(&self.folder.join(&record.path), &record.sha256)
        })
    }

    /// Returns the files that, by their names, are revisions of this view. They are sorted.
    pub(crate) fn revisions_of(&self, view: View) -> Vec<PathBuf> {
        let Ok(entries) = fs::read_dir(self.folder.join(view.month.to_string())) else {
            return Vec::new();
        };

        let mut paths = Vec::new();
        for entry in entries.flatten() {
            let name = FileName::parse(&entry.file_name().to_string_lossy());
            if name.is_some_and(|name| name.view == view) {
                paths.push(entry.path());
            }
        }
        paths.sort();
        paths
    }

    /// Creates a temporary file inside the archive, from where it can be renamed into place.
    pub(crate) fn begin_download(&self) -> Result<(File, TempPath)> {
        let folder = self.downloads_folder();
        fs::create_dir_all(&folder)
            .and_then(|()| partial_in(&folder))
            .or_cannot("write to", self.folder.display())
    }

    /// Moves a download to `subfolder/name`, and adds its record to the manifest.
    ///
    /// The download gets a numbered name if other bytes have that one. It must already be synced
    /// to disk. The record's `path` is filled in here.
    pub(crate) fn store(
        &mut self,
        download: TempPath,
        subfolder: &str,
        name: &str,
        mut record: Record,
    ) -> Result<StoredFile> {
        let folder = self.folder.join(subfolder);
        fs::create_dir_all(&folder).or_cannot("create", folder.display())?;

        let placement = self.place(subfolder, name, &record.sha256);
        let path = folder.join(&placement.name);
        if !placement.is_already_held {
            download
                .persist_noclobber(&path)
                .map_err(|failure| failure.error)
                .or_cannot("write", path.display())?;
            sync_folder(&folder);
        }

        let outcome = match placement.name_taken_by {
            _ if placement.is_already_held => StoreOutcome::AlreadyHeld,
            Some(_) if self.was_fetched_before(&record) => StoreOutcome::Restored,
            Some(by) => StoreOutcome::NameTaken { by },
            None => StoreOutcome::New,
        };

        record.path = format!("{subfolder}/{}", placement.name);
        self.add_to_manifest(record)?;
        Ok(StoredFile { path, outcome })
    }

    /// Finds the first of `name`, `name (2)` and so on that is free or has these very bytes.
    fn place(&self, subfolder: &str, name: &str, sha256: &str) -> Placement {
        let mut name_taken_by = None;
        let mut number = 1;
        loop {
            let candidate = numbered_name(name, number);
            let path = self.folder.join(subfolder).join(&candidate);
            let exists = path.symlink_metadata().is_ok();

            let is_already_held = exists && has_hash(&path, sha256);
            // A name stays taken after its file is lost, so that the manifest stays true.
            let is_free =
                !exists && !self.lists_other_bytes(&format!("{subfolder}/{candidate}"), sha256);
            if is_already_held || is_free {
                return Placement {
                    name: candidate,
                    is_already_held,
                    name_taken_by,
                };
            }

            name_taken_by.get_or_insert(path);
            number += 1;
        }
    }

    /// Whether the manifest has this path with another SHA-256.
    fn lists_other_bytes(&self, relative_path: &str, sha256: &str) -> bool {
        self.records
            .iter()
            .any(|record| record.path == relative_path && record.sha256 != sha256)
    }

    /// Whether the same bytes were once fetched from the same place on the server.
    fn was_fetched_before(&self, record: &Record) -> bool {
        self.records
            .iter()
            .any(|old| old.sha256 == record.sha256 && old.remote_path == record.remote_path)
    }

    /// Adds a record and writes the manifest. A known record only gets the server's new time.
    fn add_to_manifest(&mut self, record: Record) -> Result<()> {
        let known = self.records.iter_mut().find(|old| {
            old.path == record.path
                && old.remote_path == record.remote_path
                && old.sha256 == record.sha256
        });
        match known {
            Some(old) => old.remote_modified = record.remote_modified,
            None => self.records.push(record),
        }
        manifest::FORMAT.write(&self.folder, &self.records)
    }

    fn downloads_folder(&self) -> PathBuf {
        self.folder.join(format!("{PARTIAL_PREFIX}downloads"))
    }

    /// Removes unfinished downloads, including those that a killed run left behind.
    fn clear_downloads(&self) {
        // Without the lock, they may belong to a fetch that is under way.
        if self.lock.is_some() {
            // A download that cannot be removed only takes space.
            let _ = fs::remove_dir_all(self.downloads_folder());
        }
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.clear_downloads();
    }
}

fn has_hash(path: &Path, sha256: &str) -> bool {
    sha256_of_file(path).is_ok_and(|hash| hash == sha256)
}

/// Returns the name itself for number 1, and then `NAME (2).xml` and so on.
///
/// Readers take a numbered name for a copy with the same FileID.
fn numbered_name(name: &str, number: u32) -> String {
    if number == 1 {
        return name.into();
    }
    let stem = [".xml.gz", ".xml", ".gz", ".zip"]
        .iter()
        .find_map(|extension| strip_extension(name, extension))
        .unwrap_or(name);
    let extension = &name[stem.len()..];
    format!("{stem} ({number}){extension}")
}

//! Adding files to the archive. Nothing in it is ever overwritten or deleted.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::TempPath;

use super::find::LOCK;
use super::manifest::{self, Record};
use crate::market::View;
use crate::support::atomic::{PARTIAL_PREFIX, partial_in, sync_folder};
use crate::support::error::{Error, ErrorKind, IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::support::lock;
use crate::toe::name::{FileName, strip_extension};

pub(crate) struct Intake {
    folder: PathBuf,
    records: Vec<Record>,
    /// Held for as long as files may be added.
    lock: Option<File>,
}

/// Where a file ended up.
pub(crate) struct Kept {
    pub(crate) path: PathBuf,
    /// The same bytes were there already.
    pub(crate) was_held: bool,
    /// A file of the same name with other bytes.
    pub(crate) beside: Option<PathBuf>,
    /// The manifest had these bytes, but their file was edited.
    pub(crate) is_restored: bool,
}

impl Intake {
    /// For looking only: nothing is created.
    pub(crate) fn look(folder: &Path) -> Result<Self> {
        Ok(Self {
            folder: folder.into(),
            records: manifest::read(folder)?.unwrap_or_default(),
            lock: None,
        })
    }

    pub(crate) fn lock(folder: &Path, patience: Duration) -> Result<Self> {
        fs::create_dir_all(folder).or_cannot("create", folder.display())?;
        let lock = lock::acquire(&folder.join(LOCK), patience)?.ok_or_else(|| {
            Error::new(
                ErrorKind::Io,
                format!("another fetch is writing to {}", folder.display()),
            )
            .help("wait for it to end; the lock goes with its process")
        })?;
        let mut intake = Self::look(folder)?;
        intake.lock = Some(lock);
        intake.clear_downloads();
        Ok(intake)
    }

    fn downloads(&self) -> PathBuf {
        self.folder.join(format!("{PARTIAL_PREFIX}downloads"))
    }

    /// What a killed run left behind. If it cannot be removed it only takes space.
    fn clear_downloads(&self) {
        if self.lock.is_some() {
            let _ = fs::remove_dir_all(self.downloads());
        }
    }

    pub(crate) fn begin_download(&self) -> Result<(File, TempPath)> {
        let folder = self.downloads();
        fs::create_dir_all(&folder)
            .and_then(|()| partial_in(&folder))
            .or_cannot("write to", self.folder.display())
    }

    /// Whether the file at this place on the server, of this size and time, is in the archive, unchanged.
    pub(crate) fn holds(&self, seen: &Record) -> bool {
        self.records.iter().any(|record| {
            (&record.remote_path, record.size, record.remote_modified)
                == (&seen.remote_path, seen.size, seen.remote_modified)
                && sha256_of_file(&self.folder.join(&record.path))
                    .is_ok_and(|hash| hash == record.sha256)
        })
    }

    /// The files that by their names are revisions of this view.
    pub(crate) fn revisions_of(&self, view: View) -> Vec<PathBuf> {
        let files = fs::read_dir(self.folder.join(view.month.to_string()))
            .into_iter()
            .flatten()
            .flatten();
        let of_view = files.filter(|file| {
            FileName::parse(&file.file_name().to_string_lossy())
                .is_some_and(|name| name.view == view)
        });
        let mut paths: Vec<PathBuf> = of_view.map(|file| file.path()).collect();
        paths.sort();
        paths
    }

    /// Moves a synced download to `subfolder/name`, or to a numbered name if other bytes have that one.
    pub(crate) fn keep(
        &mut self,
        download: TempPath,
        subfolder: &str,
        name: &str,
        mut record: Record,
    ) -> Result<Kept> {
        let folder = self.folder.join(subfolder);
        fs::create_dir_all(&folder).or_cannot("create", folder.display())?;
        let (mut copy, mut beside) = (1, None);
        let (name, was_held) = loop {
            let name = numbered(name, copy);
            let path = folder.join(&name);
            // A name stays taken after its file is lost, so that the manifest keeps telling the truth.
            let recorded = |other: &Record| {
                other.path == format!("{subfolder}/{name}") && other.sha256 != record.sha256
            };
            match path.symlink_metadata() {
                Ok(_) if sha256_of_file(&path).is_ok_and(|hash| hash == record.sha256) => {
                    break (name, true);
                }
                Err(_) if !self.records.iter().any(recorded) => break (name, false),
                _ => beside = beside.or(Some(path)),
            }
            copy += 1;
        };
        let path = folder.join(&name);
        if !was_held {
            download
                .persist_noclobber(&path)
                .map_err(|failure| failure.error)
                .or_cannot("write", path.display())?;
            sync_folder(&folder);
        }
        let is_restored = !was_held
            && beside.is_some()
            && self
                .records
                .iter()
                .any(|old| old.sha256 == record.sha256 && old.remote_path == record.remote_path);
        record.path = format!("{subfolder}/{name}");
        match self.records.iter_mut().find(|old| {
            (&old.path, &old.remote_path, &old.sha256)
                == (&record.path, &record.remote_path, &record.sha256)
        }) {
            Some(old) => old.remote_modified = record.remote_modified,
            None => self.records.push(record),
        }
        manifest::FORMAT.write(&self.folder, &self.records)?;
        Ok(Kept {
            path,
            was_held,
            beside,
            is_restored,
        })
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.clear_downloads();
    }
}

/// `name (2).xml`, which readers take for a copy with the same FileID.
fn numbered(name: &str, copy: u32) -> String {
    let stem = [".xml.gz", ".xml", ".gz", ".zip"]
        .iter()
        .find_map(|end| strip_extension(name, end))
        .unwrap_or(name);
    if copy == 1 {
        name.into()
    } else {
        format!("{stem} ({copy}){}", &name[stem.len()..])
    }
}

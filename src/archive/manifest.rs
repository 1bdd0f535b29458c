//! The manifest, which is an archive's plain-text record of the files that were fetched.

use std::io;
use std::path::{Component, Path};

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::tsv::TsvFormat;
use crate::market::Month;
use crate::support::error::{Error, Result};
use crate::support::hash::sha256_of_file;
use crate::support::text::{file_name, quote};
use crate::toe::name::named_view;

/// The name of the manifest, which lies in the archive's top folder.
pub(crate) const MANIFEST: &str = "flextoe-manifest.tsv";

pub(super) const FORMAT: TsvFormat = TsvFormat {
    file_name: MANIFEST,
    title: "# flextoe manifest, version ",
    version: "1",
    help: "restore it from a backup, or move it away: \
           the next fetch records again what the hub still has",
};

/// One file in the archive, as it was seen at one place on the server.
///
/// This is a stored format: the fields' names and order are the manifest's columns.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// The path relative to the archive, with `/` on every system.
    pub(crate) path: String,
    /// The size in bytes.
    pub(crate) size: u64,
    pub(crate) sha256: String,
    /// When the file came into the archive.
    pub(crate) fetched: DateTime<Utc>,
    pub(crate) remote_path: String,
    /// When the file on the server was last changed, if the server says so.
    pub(crate) remote_modified: Option<DateTime<Utc>>,
}

impl Record {
    /// Returns the month that the file was filed under, which is the name of its folder.
    pub(super) fn folder_month(&self) -> Option<Month> {
        let folder = self.path.split('/').next()?;
        folder.parse().ok()
    }

    /// Whether the file is known to be of a month before this one.
    pub(crate) fn is_before(&self, month: Month) -> bool {
        let by_name = named_view(file_name(&self.path)).map(|view| view.month);
        self.folder_month()
            .or(by_name)
            .is_some_and(|own| own < month)
    }

    fn is_inside_archive(&self) -> bool {
        Path::new(&self.path)
            .components()
            .all(|component| matches!(component, Component::Normal(_)))
    }
}

/// Reads an archive's manifest. Returns `None` if it has none.
pub(crate) fn read(archive: &Path) -> Result<Option<Vec<Record>>> {
    let Some(records) = FORMAT.read::<Record>(archive)? else {
        return Ok(None);
    };
    if let Some(record) = records.iter().find(|record| !record.is_inside_archive()) {
        let cause = format!("{} lies outside the archive", quote(&record.path));
        return Err(FORMAT.damaged(archive, &cause));
    }
    Ok(Some(records))
}

/// The result of checking an archive's files against its manifest.
pub(crate) struct Verification {
    /// How many files the manifest lists.
    pub(crate) files: usize,
    /// A message for each file that has changed or is missing.
    pub(crate) faults: Vec<String>,
}

/// Checks the SHA-256 of every file that the manifest lists, whether it is a ToE file or not.
///
/// The files of months before `since` may have been deleted.
pub(crate) fn verify_files(archive: &Path, since: Option<Month>) -> Result<Verification> {
    let Some(mut records) = read(archive)? else {
        let message = format!("{} has no {MANIFEST} to verify against", archive.display());
        return Err(Error::input(message).help("`flextoe fetch` writes it"));
    };

    // A file has a record for each place on the server where it was seen.
    records.sort_by(|a, b| a.path.cmp(&b.path));
    records.dedup_by(|a, b| a.path == b.path && a.sha256 == b.sha256);
    if let Some(since) = since {
        records.retain(|record| !record.is_before(since) || archive.join(&record.path).exists());
    }

    let mut faults = Vec::new();
    for record in &records {
        faults.extend(fault_of(&archive.join(&record.path), record)?);
    }
    Ok(Verification {
        files: records.len(),
        faults,
    })
}

/// Says how a file differs from its record, if it does.
fn fault_of(path: &Path, record: &Record) -> Result<Option<String>> {
    let fault = match sha256_of_file(path) {
        Ok(hash) if hash == record.sha256 => return Ok(None),
        Ok(_) => "has changed since it was fetched: its SHA-256 differs",
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => "is missing",
        Err(cause) => return Err(Error::io("read", path.display(), &cause)),
    };
    Ok(Some(format!("{} {fault}", path.display())))
}

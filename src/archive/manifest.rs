//! The archive's plain-text record of what was fetched.

use std::path::Path;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};

use super::tsv::Tsv;
use crate::support::error::Result;

use crate::support::text::quote;

pub(crate) const MANIFEST: &str = "flextoe-manifest.tsv";
pub(super) const FORMAT: Tsv = Tsv {
    name: MANIFEST,
    title: "# flextoe manifest, version ",
    version: "1",
    help: "restore it from a backup, or move it away: the next fetch records again what the hub still has",
};

/// One file in the archive, as it was seen at one place on the server.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Record {
    /// Relative to the archive, with `/`.
    pub(crate) path: String,
    pub(crate) size: u64,
    pub(crate) sha256: String,
    pub(crate) fetched: DateTime<Utc>,
    pub(crate) remote_path: String,
    pub(crate) remote_modified: Option<DateTime<Utc>>,
}

/// `None` where there is no manifest.
pub(crate) fn read(archive: &Path) -> Result<Option<Vec<Record>>> {
    let Some(records) = FORMAT.read::<Record>(archive)? else {
        return Ok(None);
    };
    let is_inside = |record: &&Record| {
        Path::new(&record.path)
            .components()
            .all(|part| matches!(part, std::path::Component::Normal(_)))
    };
    match records.iter().find(|record| !is_inside(record)) {
        Some(record) => Err(FORMAT.damaged(
            archive,
            &format!("{} lies outside the archive", quote(&record.path)),
        )),
        None => Ok(Some(records)),
    }
}

/// How many files the manifest lists, and what is wrong with any of them.
pub(crate) fn verify(archive: &Path) -> Result<(usize, Vec<String>)> {
    let mut records = read(archive)?.ok_or_else(|| {
        crate::Error::input(format!(
            "{} has no {MANIFEST} to verify against",
            archive.display()
        ))
        .help("`flextoe fetch` writes it")
    })?;
    records.sort_by(|a, b| a.path.cmp(&b.path));
    records.dedup_by(|a, b| (&a.path, &a.sha256) == (&b.path, &b.sha256));
    let mut faults = Vec::new();
    for record in &records {
        let path = archive.join(&record.path);
        match crate::support::hash::sha256_of_file(&path) {
            Ok(hash) if hash == record.sha256 => {}
            Ok(_) => faults.push(format!(
                "{} has changed since it was fetched: its SHA-256 differs",
                path.display()
            )),
            Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
                faults.push(format!("{} is missing", path.display()))
            }
            Err(cause) => return Err(crate::Error::io("read", path.display(), &cause)),
        }
    }
    Ok((records.len(), faults))
}

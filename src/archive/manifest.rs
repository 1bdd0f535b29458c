//! The archive's plain-text record of what was fetched.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::support::error::{Error, IoContext, Result};
use crate::support::text::{hex, quote};

pub(crate) const MANIFEST: &str = "flextoe-manifest.tsv";
const FIRST_LINE: &str = "# flextoe manifest, version ";
const VERSION: &str = "1";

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
    let path = archive.join(MANIFEST);
    let bytes = match std::fs::read(&path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.or_cannot("read", path.display())?,
    };
    let damaged = |cause: String| {
        Error::input(format!("{} is damaged: {cause}", path.display())).help(
            "restore it from a backup, or move it away: the next fetch records again what the hub still has",
        )
    };
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    let (first, rest) = text.split_once('\n').unwrap_or((&text, ""));
    match first.trim().strip_prefix(FIRST_LINE) {
        Some(VERSION) => {}
        Some(other) => {
            return Err(Error::input(format!("{} has format version {}", path.display(), quote(other)))
                .help("it was written by a newer flextoe; upgrade this one"));
        }
        None => return Err(damaged("its first line gives no version".into())),
    }
    let mut rows = csv::ReaderBuilder::new().delimiter(b'\t').from_reader(rest.as_bytes());
    let records: Vec<Record> = rows.deserialize().collect::<Result<_, _>>().map_err(|cause| {
        let line = cause.position().map_or(0, |position| position.line()) + 1;
        damaged(format!("line {line} cannot be read"))
    })?;
    let is_inside = |record: &&Record| {
        Path::new(&record.path).components().all(|part| matches!(part, std::path::Component::Normal(_)))
    };
    match records.iter().find(|record| !is_inside(record)) {
        Some(record) => Err(damaged(format!("{} lies outside the archive", quote(&record.path)))),
        None => Ok(Some(records)),
    }
}

#[cfg(feature = "sftp")]
pub(crate) fn write(archive: &Path, records: &[Record]) -> Result<()> {
    let (path, mut text) = (archive.join(MANIFEST), format!("{FIRST_LINE}{VERSION}\n").into_bytes());
    let mut rows = csv::WriterBuilder::new().delimiter(b'\t').from_writer(&mut text);
    records
        .iter()
        .try_for_each(|record| rows.serialize(record))
        .map_err(io::Error::from)
        .or_cannot("write", path.display())?;
    drop(rows);
    crate::support::atomic::write(&path, &text)
}

pub(crate) fn sha256(mut bytes: impl Read) -> io::Result<String> {
    let (mut hash, mut block) = (Sha256::new(), Vec::new());
    while bytes.by_ref().take(256 << 10).read_to_end(&mut block)? > 0 {
        hash.update(&block);
        block.clear();
    }
    Ok(hex(&hash.finalize()))
}

/// How many files the manifest lists, and what is wrong with any of them.
pub(crate) fn verify(archive: &Path) -> Result<(usize, Vec<String>)> {
    let mut records = read(archive)?.ok_or_else(|| {
        Error::input(format!("{} has no {MANIFEST} to verify against", archive.display()))
            .help("`flextoe fetch` writes it")
    })?;
    records.sort_by(|a, b| a.path.cmp(&b.path));
    records.dedup_by(|a, b| (&a.path, &a.sha256) == (&b.path, &b.sha256));
    let mut faults = Vec::new();
    for record in &records {
        let path = archive.join(&record.path);
        match File::open(&path).and_then(sha256) {
            Ok(hash) if hash == record.sha256 => {}
            Ok(_) => faults
                .push(format!("{} has changed since it was fetched: its SHA-256 differs", path.display())),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                faults.push(format!("{} is missing", path.display()))
            }
            Err(cause) => return Err(Error::io("read", path.display(), &cause)),
        }
    }
    Ok((records.len(), faults))
}

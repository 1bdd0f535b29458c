//! Adding a file to the list in `set_aside.rs`, and taking it off again.

use super::find::LOCK;
use super::location::{record_folders, resolved};
use super::manifest::{self, MANIFEST};
use super::set_aside::{FORMAT, LIST, Record};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::hash::sha256_of_file;
use crate::support::lock;
use crate::support::text::join;
use crate::toe::xml::source::Source;
use chrono::{SubsecRound, Utc};
use std::path::{Path, PathBuf};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(30);

/// The file on disk, and the member of it that the rest of the path names.
fn split_member(path: &Path) -> (PathBuf, String) {
    let file = path
        .ancestors()
        .find(|ancestor| ancestor.is_file())
        .unwrap_or(path);
    (
        resolved(file),
        with_slashes(path.strip_prefix(file).unwrap_or(path)),
    )
}

fn with_slashes(path: &Path) -> String {
    join(path.iter().map(|part| part.to_string_lossy()), "/")
}

fn change(folder: &Path, edit: impl FnOnce(&mut Vec<Record>)) -> Result<()> {
    let _lock = lock::acquire(&folder.join(LOCK), PATIENCE)?.ok_or_else(|| {
        Error::new(
            ErrorKind::Io,
            format!("another flextoe is writing to {}", folder.display()),
        )
        .help("try again when it has ended")
    })?;
    let mut records = FORMAT.read(folder)?.unwrap_or_default();
    edit(&mut records);
    FORMAT.write(folder, &records)
}

/// Records that a file, a member of a zip file, or a file that the archive has lost does not count.
pub(crate) fn set_aside(path: &Path, reason: &str) -> Result<()> {
    if reason.trim().is_empty() {
        return Err(Error::input("the reason is empty")
            .help("say why the file does not count; later runs show it"));
    }
    if path.is_dir() {
        return Err(Error::input(format!("{} is a folder", path.display()))
            .help("name each file to set aside"));
    }
    let (file, member) = split_member(path);
    let archive = record_folders(&file).find(|folder| folder.join(MANIFEST).exists());
    let folder = archive.or(file.parent()).unwrap_or(Path::new("."));
    let is_known = if !member.is_empty() {
        let members = Source::file(&file)?.members()?.unwrap_or_default();
        members.iter().any(|source| source.member() == member)
    } else if file.symlink_metadata().is_ok() {
        true
    } else {
        manifest::read(folder)?
            .unwrap_or_default()
            .iter()
            .any(|record| folder.join(&record.path) == file)
    };
    if !is_known {
        return Err(Error::input(format!("there is no file {}", path.display()))
            .help("give the path as the message about it has it"));
    }
    let record = Record {
        path: with_slashes(file.strip_prefix(folder).unwrap_or(&file)),
        member,
        sha256: sha256_of_file(&file).unwrap_or_default(),
        recorded: Utc::now().trunc_subsecs(0),
        reason: reason.trim().into(),
    };
    change(folder, |records| {
        records.retain(|old| old.path != record.path || old.member != record.member);
        records.push(record);
    })
}

/// Lets a file count again.
pub(crate) fn undo(path: &Path) -> Result<()> {
    let (file, member) = split_member(path);
    let mut was_set_aside = false;
    for folder in record_folders(&file) {
        let is_meant =
            |record: &Record| folder.join(&record.path) == file && record.member == member;
        if FORMAT
            .read(folder)?
            .unwrap_or_default()
            .iter()
            .any(is_meant)
        {
            change(folder, |records| records.retain(|record| !is_meant(record)))?;
            was_set_aside = true;
        }
    }
    if was_set_aside {
        return Ok(());
    }
    Err(
        Error::input(format!("{} is not set aside", path.display())).help(format!(
            "{LIST}, beside it or in its archive, lists those that are"
        )),
    )
}

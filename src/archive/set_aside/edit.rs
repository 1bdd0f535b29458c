//! Adding a file to the set-aside list, and taking it off again.

use std::path::{Path, PathBuf};
use std::time::Duration;

use chrono::{SubsecRound, Utc};

use super::list::{self, SET_ASIDE_LIST, SetAsideRecord};
use crate::archive::location::{record_folders, resolve};
use crate::archive::lock::lock_folder;
use crate::archive::manifest::{self, MANIFEST};
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::hash::sha256_of_file;
use crate::support::text::join;
use crate::toe::xml::source::Source;

/// How long to wait for another run that is writing to the folder.
const LOCK_TIMEOUT: Duration = Duration::from_secs(30);

/// Records that a file does not count.
///
/// The path may also name a member of a zip file, or a file that the archive has lost.
pub(crate) fn add(path: &Path, reason: &str) -> Result<()> {
    let reason = reason.trim();
    if reason.is_empty() {
        return Err(Error::input("the reason is empty")
            .help("say why the file does not count; later runs show it"));
    }
    if path.is_dir() {
        return Err(Error::input(format!("{} is a folder", path.display()))
            .help("name each file to set aside"));
    }

    let target = Target::new(path);
    let folder = target.list_folder();
    if !target.is_known()? {
        return Err(Error::input(format!("there is no file {}", path.display()))
            .help("give the path as the message about it has it"));
    }

    let relative_path = target.file.strip_prefix(folder).unwrap_or(&target.file);
    let record = SetAsideRecord {
        path: with_slashes(relative_path),
        member: target.member.clone(),
        sha256: sha256_of_file(&target.file).unwrap_or_default(),
        recorded: Utc::now().trunc_subsecs(0),
        reason: reason.into(),
    };
    edit_list(folder, |records| {
        records.retain(|old| old.path != record.path || old.member != record.member);
        records.push(record);
    })
}

/// Lets a file that was set aside count again.
pub(crate) fn remove(path: &Path) -> Result<()> {
    let target = Target::new(path);

    let mut was_set_aside = false;
    for folder in record_folders(&target.file) {
        let records = list::read(folder)?;
        if records.iter().any(|record| target.matches(record, folder)) {
            edit_list(folder, |records| {
                records.retain(|record| !target.matches(record, folder));
            })?;
            was_set_aside = true;
        }
    }

    if !was_set_aside {
        let help = format!("{SET_ASIDE_LIST}, beside it or in its archive, lists those that are");
        return Err(Error::input(format!("{} is not set aside", path.display())).help(help));
    }
    Ok(())
}

/// Returns why a file is set aside, or `None` if it counts.
#[cfg(feature = "web")]
pub(crate) fn reason_for(path: &Path) -> Result<Option<String>> {
    let target = Target::new(path);
    let records = list::SetAsideLists::default().records_of(&target.file)?;

    let mut records = records.into_iter();
    let in_force = records
        .find(|record| record.member == target.member && record.still_applies_to(&target.file));
    Ok(in_force.map(|record| record.reason))
}

/// The file, or the member of a zip file, that the user has named.
struct Target {
    /// The resolved path of the file on disk.
    file: PathBuf,
    /// The path within a zip file. It is empty if the whole file is meant.
    member: String,
}

impl Target {
    /// Splits a path such as `october.zip/TOE02.xml` into the file on disk and the rest.
    fn new(path: &Path) -> Self {
        let file = path
            .ancestors()
            .find(|ancestor| ancestor.is_file())
            .unwrap_or(path);
        let member = path.strip_prefix(file).unwrap_or(path);
        Self {
            file: resolve(file),
            member: with_slashes(member),
        }
    }

    /// Returns the folder whose list gets the record: the file's archive, or else its own folder.
    fn list_folder(&self) -> &Path {
        let archive = record_folders(&self.file).find(|folder| folder.join(MANIFEST).exists());
        archive.or(self.file.parent()).unwrap_or(Path::new("."))
    }

    /// Whether the target exists, or the manifest says that it should.
    fn is_known(&self) -> Result<bool> {
        if !self.member.is_empty() {
            let members = Source::file(&self.file)?.members()?.unwrap_or_default();
            return Ok(members.iter().any(|source| source.member() == self.member));
        }
        if self.file.symlink_metadata().is_ok() {
            return Ok(true);
        }

        let folder = self.list_folder();
        let fetched = manifest::read(folder)?.unwrap_or_default();
        Ok(fetched
            .iter()
            .any(|record| folder.join(&record.path) == self.file))
    }

    /// Whether a record in the list of `folder` is about this target.
    fn matches(&self, record: &SetAsideRecord, folder: &Path) -> bool {
        folder.join(&record.path) == self.file && record.member == self.member
    }
}

fn with_slashes(path: &Path) -> String {
    join(path.iter().map(|part| part.to_string_lossy()), "/")
}

/// Reads, changes and writes a folder's list under a lock, so that no other run's change is lost.
fn edit_list(folder: &Path, edit: impl FnOnce(&mut Vec<SetAsideRecord>)) -> Result<()> {
    let Some(_lock) = lock_folder(folder, LOCK_TIMEOUT)? else {
        let message = format!("another flextoe is writing to {}", folder.display());
        return Err(Error::new(ErrorKind::Io, message).help("try again when it has ended"));
    };

    let mut records = list::read(folder)?;
    edit(&mut records);
    list::write(folder, &records)
}

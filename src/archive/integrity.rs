//! Checks the files of a fetched archive against its manifest, to find edited and lost ones.

use std::collections::{BTreeMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::input_file::{IgnoreReason, InputFile, view_by_name};
use super::location::{record_folders, resolve};
use super::manifest::{self, Record};
use super::set_aside::list::SetAsideLists;
use crate::market::{Filter, Month};
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::shorten;
use crate::toe::Rule;
use crate::toe::rules::findings::{Wording, wording};
use crate::toe::xml::source::Source;

/// A message shows this many characters of a SHA-256.
const HASH_CHARS_SHOWN: usize = 12;

/// The files that the manifests around some paths list.
#[derive(Default)]
pub(super) struct Manifests {
    by_resolved_path: BTreeMap<PathBuf, ListedFile>,
}

/// A file that a manifest lists.
struct ListedFile {
    record: Record,
    /// The file's path as the user would write it.
    display_path: PathBuf,
    /// Whether the file belongs in a folder that the user named, so that it must be there.
    is_expected: bool,
}

/// A folder that the user named.
struct NamedFolder<'a> {
    as_written: &'a Path,
    canonical: PathBuf,
}

/// A listed file whose SHA-256 is to be compared with its record.
struct HashCheck<'a> {
    resolved_path: &'a Path,
    listed: &'a ListedFile,
    source: Source,
}

impl Manifests {
    /// Reads every manifest that may list a file under the paths that the user named.
    ///
    /// `archives` are the folders with a manifest among and under those paths, and `files` are
    /// the ToE files that were found there.
    pub(super) fn around(
        named_paths: &[PathBuf],
        archives: &[PathBuf],
        files: &[PathBuf],
    ) -> Result<Self> {
        let named_folders = named_folders(named_paths);
        let mut manifests = Self::default();
        let mut seen = HashSet::new();

        for archive in archives {
            if seen.insert(archive.clone()) {
                manifests.add_whole_archive(archive)?;
            }
        }
        for folder in enclosing_folders(&named_folders, files) {
            if seen.insert(folder.clone()) {
                manifests.add_enclosing_archive(&folder, &named_folders)?;
            }
        }
        Ok(manifests)
    }

    /// Adds an archive that lies within what the user named, so all its files are expected.
    fn add_whole_archive(&mut self, archive: &Path) -> Result<()> {
        for record in manifest::read(archive)?.unwrap_or_default() {
            let path = archive.join(&record.path);
            let resolved_path = resolve(&path);
            let listed = ListedFile {
                record,
                display_path: path,
                is_expected: true,
            };
            self.by_resolved_path.entry(resolved_path).or_insert(listed);
        }
        Ok(())
    }

    /// Adds an archive of which the user named only a part, if the folder is an archive at all.
    fn add_enclosing_archive(
        &mut self,
        folder: &Path,
        named_folders: &[NamedFolder<'_>],
    ) -> Result<()> {
        for record in manifest::read(folder)?.unwrap_or_default() {
            let path = folder.join(&record.path);
            let resolved_path = resolve(&path);
            let path_in_named_folder = named_folders
                .iter()
                .find_map(|named| named.path_as_written(&resolved_path));
            let listed = ListedFile {
                record,
                is_expected: path_in_named_folder.is_some(),
                display_path: path_in_named_folder.unwrap_or(path),
            };
            self.by_resolved_path.entry(resolved_path).or_insert(listed);
        }
        Ok(())
    }

    /// Whether a manifest lists any file that must be in a folder that the user named.
    pub(super) fn expects_files(&self) -> bool {
        let mut listed_files = self.by_resolved_path.values();
        listed_files.any(|listed| listed.is_expected)
    }

    /// Leaves out the files of months before `since` that are no longer there.
    pub(super) fn forget_deleted_before(&mut self, since: Month) {
        self.by_resolved_path
            .retain(|path, listed| !listed.record.is_before(since) || path.exists());
    }

    /// Replaces each file that differs from its record by a finding, and adds one for each lost
    /// file. The files that are listed also learn when they were fetched.
    ///
    /// Returns notices about lost revisions that lie outside what the user named.
    pub(super) fn check(
        &self,
        files: &mut Vec<InputFile>,
        filter: &Filter,
        set_aside_lists: &mut SetAsideLists,
    ) -> Result<Vec<Notice>> {
        if self.by_resolved_path.is_empty() {
            return Ok(Vec::new());
        }
        let mut sources_read = self.match_with_records(files);

        let mut checks = Vec::new();
        let mut notices = Vec::new();
        for (resolved_path, listed) in &self.by_resolved_path {
            let source = sources_read.remove(resolved_path);
            let was_read = source.is_some();
            let source = source.unwrap_or_else(|| Source::unchecked(&listed.display_path));

            let view = view_by_name(&Source::unchecked(resolved_path));
            if !was_read && view.is_some_and(|view| !filter.keeps_view(view)) {
                continue;
            }

            if let Some(reason) = set_aside_reason(set_aside_lists, resolved_path)? {
                // If the file still exists, the search for files has added it already.
                if listed.is_expected && !resolved_path.exists() {
                    files.push(InputFile::set_aside(source, reason));
                }
            } else if was_read || listed.is_expected {
                checks.push(HashCheck {
                    resolved_path,
                    listed,
                    source,
                });
            } else if let Some(view) = view
                && !resolved_path.exists()
                && files.iter().any(|file| file.views().contains(&view))
            {
                let notice = Notice::new(Message::OtherRevisionLost { view });
                notices.push(notice.in_file(&source.label).in_month(view.month));
            }
        }

        self.replace_damaged(files, &checks)?;
        Ok(notices)
    }

    /// Gives each listed file its time of fetching, and returns their sources by resolved path.
    fn match_with_records(&self, files: &mut [InputFile]) -> BTreeMap<PathBuf, Source> {
        let mut sources = BTreeMap::new();
        for file in files {
            if let Some(path) = self.listed_path_of(file) {
                file.fetched = Some(self.by_resolved_path[&path].record.fetched);
                sources.entry(path).or_insert_with(|| file.source.clone());
            }
        }
        sources
    }

    /// Hashes the files on all cores, and puts a finding in the place of each damaged one.
    fn replace_damaged(&self, files: &mut Vec<InputFile>, checks: &[HashCheck<'_>]) -> Result<()> {
        let hashes: Vec<io::Result<String>> = checks
            .par_iter()
            .map(|check| check.source.sha256())
            .collect();

        for (check, hash) in checks.iter().zip(hashes) {
            let Some(finding) = check.finding(hash)? else {
                continue;
            };
            // A zip file goes with all its members.
            files.retain(|file| self.listed_path_of(file).as_deref() != Some(check.resolved_path));
            let damaged = check.damaged_file(finding, files);
            files.push(damaged);
        }
        Ok(())
    }

    /// Returns the resolved path under which a manifest lists this file, if one does.
    fn listed_path_of(&self, file: &InputFile) -> Option<PathBuf> {
        locations(file.source.path()?)
            .into_iter()
            .find(|path| self.by_resolved_path.contains_key(path))
    }
}

impl NamedFolder<'_> {
    /// Returns a file's path as it follows from the user's, if the file lies in this folder.
    fn path_as_written(&self, resolved_path: &Path) -> Option<PathBuf> {
        let rest = resolved_path.strip_prefix(&self.canonical).ok()?;
        Some(self.as_written.join(rest))
    }
}

impl HashCheck<'_> {
    /// Returns the finding for a file that was edited or lost, given the result of hashing it.
    fn finding(&self, hash: io::Result<String>) -> Result<Option<(Rule, Wording)>> {
        let recorded_hash = &self.listed.record.sha256;
        let expected = format!(
            "the file that was fetched, with SHA-256 {}",
            shorten(recorded_hash, HASH_CHARS_SHOWN)
        );

        match hash {
            Ok(hash) if hash == *recorded_hash => Ok(None),
            Ok(hash) => {
                let title = "the file has changed since it was fetched";
                let found = format!("SHA-256 {}", shorten(&hash, HASH_CHARS_SHOWN));
                Ok(Some((Rule::FileEdited, wording(title, found, expected))))
            }
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                let title = "the file is missing from the archive";
                Ok(Some((Rule::FileLost, wording(title, "no file", expected))))
            }
            Err(cause) => Err(Error::io("read", &self.source.label, &cause)),
        }
    }

    /// Describes the damaged file. It counts as restored if one of `others` is an intact copy.
    fn damaged_file(&self, finding: (Rule, Wording), others: &[InputFile]) -> InputFile {
        let ListedFile {
            record,
            display_path,
            ..
        } = self.listed;

        let reason = match others.iter().find(|file| is_intact_copy(file, record)) {
            Some(copy) => {
                let path = copy.source.path().unwrap_or(display_path);
                IgnoreReason::Restored {
                    intact_copy: path.display().to_string(),
                }
            }
            None => IgnoreReason::Damaged {
                folder_month: record.folder_month(),
            },
        };

        // The source that was checked may be one member of a zip file.
        let whole_file = Source::unchecked(self.source.path().unwrap_or(display_path));
        let mut file = InputFile::ignored(whole_file, reason, Some(finding));
        file.fetched = Some(record.fetched);
        file
    }
}

fn named_folders(named_paths: &[PathBuf]) -> Vec<NamedFolder<'_>> {
    let mut folders = Vec::new();
    for path in named_paths {
        if path.is_dir()
            && let Ok(canonical) = path.canonicalize()
        {
            folders.push(NamedFolder {
                as_written: path,
                canonical,
            });
        }
    }
    folders
}

/// Returns the folders that may be an archive around the named folders or around the files.
fn enclosing_folders(named_folders: &[NamedFolder<'_>], files: &[PathBuf]) -> Vec<PathBuf> {
    let mut folders = Vec::new();
    for named in named_folders {
        folders.extend(named.canonical.parent().map(PathBuf::from));
    }
    for file in files {
        for location in locations(file) {
            folders.extend(record_folders(&location).map(PathBuf::from));
        }
    }
    folders
}

/// Returns where a file lies and, if it is a link, where it leads.
fn locations(file: &Path) -> Vec<PathBuf> {
    let mut locations = vec![resolve(file)];
    if file.is_symlink()
        && let Ok(target) = file.canonicalize()
    {
        locations.push(target);
    }
    locations
}

/// Returns the user's reason if the whole file is set aside.
fn set_aside_reason(lists: &mut SetAsideLists, path: &Path) -> Result<Option<String>> {
    let record = lists
        .records_of(path)?
        .into_iter()
        .find(|record| record.is_for_whole_file() && record.still_applies_to(path));
    Ok(record.map(|record| record.reason))
}

/// Whether a file was read, and has the very bytes that a record describes.
fn is_intact_copy(file: &InputFile, record: &Record) -> bool {
    let metadata = file.source.path().and_then(|path| path.metadata().ok());
    let has_same_size = metadata.is_some_and(|metadata| metadata.len() == record.size);

    file.ignored.is_none()
        && has_same_size
        && file.source.sha256().is_ok_and(|hash| hash == record.sha256)
}

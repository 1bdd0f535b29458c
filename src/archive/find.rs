//! Turns the paths that a user names into the files to read.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use super::location::{record_folders, resolve};
use super::lock::LOCK_FILE;
use super::manifest::MANIFEST;
use super::set_aside::list::{SET_ASIDE_LIST, SetAsideLists, SetAsideRecord, set_aside_help};
use crate::notice::{Message, Notice};
use crate::support::atomic::PARTIAL_PREFIX;
use crate::support::cache::Cache;
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::{Fingerprint, sha256_of_file};
use crate::toe::ReadOptions;
use crate::toe::name::{is_toe_name, strip_extension};
use crate::toe::read::sniff::is_toe_file;
use crate::toe::xml::source::Source;

/// Finds the ToE files among files, folders and zip files. The path `-` is standard input.
///
/// A file that is reached in several ways is found once.
pub(crate) fn find(paths: &[PathBuf], options: &ReadOptions) -> Result<Found> {
    let mut found = Found::default();
    let mut seen = HashSet::new();

    for path in paths {
        if path.is_dir() {
            for file in found.walk_folder(path)? {
                if seen.insert(identity(&file)) {
                    found.add_file(&file, FoundBy::Search, options)?;
                }
            }
            continue;
        }

        if !seen.insert(identity(path)) {
            continue;
        }
        if path == Path::new("-") {
            let stdin = Source::stream("<stdin>", io::stdin());
            found.add_source(stdin, FoundBy::Name, options)?;
        } else {
            found.add_file(path, FoundBy::Name, options)?;
        }
    }
    Ok(found)
}

/// Returns a path that is the same for every way to reach one file.
fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// How a file was found, which decides whether it is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FoundBy {
    /// The file was asked for by name, so it is always read.
    Name,
    /// The file turned up in a folder, so it is read only if it is meant as a ToE file.
    Search,
}

/// The files that were found, before any of them is validated.
#[derive(Default)]
pub(crate) struct Found {
    /// The files to read. Each member of a zip file is a source of its own.
    pub(crate) sources: Vec<Source>,
    /// The files in folders and zip files that are not ToE files.
    pub(crate) passed_over: Vec<String>,
    pub(super) set_aside: Vec<SetAsideFile>,
    /// The folders among and under the paths that have a manifest.
    pub(super) archives: Vec<PathBuf>,
    pub(super) notices: Vec<Notice>,
    /// The lists that were read on the way, kept so that they need not be read again.
    pub(super) set_aside_lists: SetAsideLists,
    /// Whether to go on if there is no ToE file at all, because that is a finding of its own.
    pub(crate) may_be_empty: bool,
    /// Where to keep what the files hold, so that a later run need not parse them again.
    pub(crate) cache: Option<Cache>,
}

/// A file that is not read, because the user has set it aside.
pub(super) struct SetAsideFile {
    pub(super) source: Source,
    pub(super) reason: String,
}

impl Found {
    /// Returns the paths on disk of all ToE files, including those that are set aside.
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let set_aside = self.set_aside.iter().map(|file| &file.source);
        self.sources
            .iter()
            .chain(set_aside)
            .filter_map(Source::path)
            .map(PathBuf::from)
            .collect()
    }

    /// Returns a digest of everything that reading these files depends on.
    ///
    /// That is their content, and the manifests and set-aside lists around them. `named_paths`
    /// are the paths that were given to [`find`].
    pub(crate) fn fingerprint(&self, named_paths: &[PathBuf]) -> Result<String> {
        let file_hashes: Vec<(String, String)> = self
            .sources
            .par_iter()
            .map(label_and_hash)
            .collect::<Result<_>>()?;
        let record_hashes = self.record_hashes(named_paths);
        let set_aside: Vec<(&String, &String)> = self
            .set_aside
            .iter()
            .map(|file| (&file.source.label, &file.reason))
            .collect();

        let inputs = (
            file_hashes,
            record_hashes,
            set_aside,
            &self.passed_over,
            &self.notices,
        );
        Ok(Fingerprint::default().add(&inputs).text())
    }

    /// Returns the SHA-256 of each manifest and set-aside list that could apply, if it exists.
    fn record_hashes(&self, named_paths: &[PathBuf]) -> Vec<Option<String>> {
        let mut folders: BTreeSet<PathBuf> = self.archives.iter().cloned().collect();
        for path in self.paths().iter().chain(named_paths) {
            folders.extend(record_folders(&resolve(path)).map(PathBuf::from));
        }

        let mut hashes = Vec::new();
        for folder in folders {
            hashes.push(sha256_of_file(&folder.join(MANIFEST)).ok());
            hashes.push(sha256_of_file(&folder.join(SET_ASIDE_LIST)).ok());
        }
        hashes
    }

    /// Returns the files under a folder in the order of their names, and notes its archives.
    fn walk_folder(&mut self, folder: &Path) -> Result<Vec<PathBuf>> {
        let entries = WalkDir::new(folder)
            .follow_links(true)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|entry| !is_own_file(entry));

        let mut files = Vec::new();
        for entry in entries {
            match entry {
                Ok(entry) if entry.file_name() == MANIFEST => {
                    let archive = entry.path().parent();
                    self.archives.extend(archive.map(PathBuf::from));
                }
                Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry) => self.passed_over.push(entry.path().display().to_string()),
                Err(error) => self.pass_over_bad_link(error, folder)?,
            }
        }
        Ok(files)
    }

    /// Goes on after an error of the walk if a link caused it that cannot hide a ToE file.
    fn pass_over_bad_link(&mut self, error: walkdir::Error, folder: &Path) -> Result<()> {
        if error.loop_ancestor().is_some() {
            return Ok(());
        }

        let path = error.path().unwrap_or(folder).to_owned();
        let is_broken_link = path.is_symlink() && !path.exists();
        let has_toe_name = path
            .file_name()
            .is_some_and(|name| is_toe_name(&name.to_string_lossy()));
        if !is_broken_link || has_toe_name {
            return Err(Error::io("read", path.display(), &io::Error::from(error)));
        }

        self.passed_over.push(path.display().to_string());
        Ok(())
    }

    /// Adds a file on disk, and keeps apart whatever of it the user has set aside.
    fn add_file(&mut self, path: &Path, found_by: FoundBy, options: &ReadOptions) -> Result<()> {
        let records = self.set_aside_records_in_force(path)?;
        if let Some(record) = records.iter().find(|record| record.is_for_whole_file()) {
            self.set_aside.push(SetAsideFile {
                source: Source::unchecked(path),
                reason: record.reason.clone(),
            });
            return Ok(());
        }

        let first_added = self.sources.len();
        let added = Source::file(path).and_then(|file| self.add_source(file, found_by, options));
        if let Err(error) = added {
            return Err(match found_by {
                FoundBy::Name => error,
                FoundBy::Search => error.or_help(set_aside_help(&path.display().to_string())),
            });
        }

        // Single members of a zip file can be set aside too.
        for source in self.sources.split_off(first_added) {
            let record = records
                .iter()
                .find(|record| record.member == source.member());
            match record {
                Some(record) => {
                    let reason = record.reason.clone();
                    self.set_aside.push(SetAsideFile { source, reason });
                }
                None => self.sources.push(source),
            }
        }
        Ok(())
    }

    /// Returns the set-aside records that apply to a file, and adds a notice if any has lapsed.
    fn set_aside_records_in_force(&mut self, path: &Path) -> Result<Vec<SetAsideRecord>> {
        let mut records = self.set_aside_lists.records_of(path)?;
        let count_with_lapsed = records.len();
        records.retain(|record| record.still_applies_to(path));

        if records.len() < count_with_lapsed {
            let notice = Notice::new(Message::SetAsideLapsed {}).in_file(path.display());
            self.notices.push(notice);
        }
        Ok(records)
    }

    /// Adds a file, or the members of a zip file, to those to read or to those passed over.
    pub(crate) fn add_source(
        &mut self,
        source: Source,
        found_by: FoundBy,
        options: &ReadOptions,
    ) -> Result<()> {
        let name = source.name.as_deref().unwrap_or_default();
        let is_asked_for = found_by == FoundBy::Name;
        let has_toe_name = is_toe_name(name);
        let has_zip_name = strip_extension(name, ".zip").is_some();

        // Workbooks are zip files too, so in a folder the name decides whether to look inside.
        if (is_asked_for || has_toe_name || has_zip_name)
            && let Some(members) = source.members()?
        {
            let count_before = self.sources.len();
            for member in members {
                self.add_if_toe_file(member, options)?;
            }
            // A zip file with a ToE name is never passed over, even if it holds no ToE file.
            if has_toe_name && self.sources.len() == count_before {
                self.sources.push(source);
            }
            return Ok(());
        }

        // An empty or truncated download of a zip file has no zip signature. Nor has the file
        // `._NAME.zip`, in which macOS keeps the attributes of another.
        let is_broken_zip = has_zip_name && !name.starts_with("._");
        if is_asked_for || is_broken_zip {
            self.sources.push(source);
            return Ok(());
        }
        self.add_if_toe_file(source, options)
    }

    fn add_if_toe_file(&mut self, source: Source, options: &ReadOptions) -> Result<()> {
        if is_toe_file(&source, options)? {
            self.sources.push(source);
        } else {
            self.passed_over.push(source.label);
        }
        Ok(())
    }
}

fn label_and_hash(source: &Source) -> Result<(String, String)> {
    let hash = source.quick_digest().or_cannot("read", &source.label)?;
    Ok((source.label.clone(), hash))
}

/// Whether this is a temporary file, a lock or a set-aside list, which need no mention.
fn is_own_file(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    name.starts_with(PARTIAL_PREFIX) || name == LOCK_FILE || name == SET_ASIDE_LIST
}

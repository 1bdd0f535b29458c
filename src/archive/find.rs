//! From the paths that a user names to the files to read.

use std::collections::{BTreeSet, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use super::location::{record_folders, resolved};
use super::manifest::MANIFEST;
use super::set_aside::{self, Lists};
use crate::notice::{Message, Notice};
use crate::support::atomic::PARTIAL_PREFIX;
use crate::support::error::{Error, IoContext, Result};
use crate::support::hash::{Fingerprint, sha256_of_file};
use crate::toe::ReadOptions;
use crate::toe::name::{is_toe_name, strip_extension};
use crate::toe::read::sniff::is_toe_file;
use crate::toe::xml::source::Source;

/// Keeps two fetches apart.
pub(crate) const LOCK: &str = ".flextoe-lock";

#[derive(Default)]
pub(crate) struct Found {
    pub(crate) sources: Vec<Source>,
    /// The files in folders and zip files that are no ToE files.
    pub(crate) passed_over: Vec<String>,
    /// The files that the user has set aside, with the reason.
    pub(super) set_aside: Vec<(Source, String)>,
    /// The folders among and under the paths that have a manifest.
    pub(super) archives: Vec<PathBuf>,
    pub(super) notices: Vec<Notice>,
    pub(super) lists: Lists,
}

/// A file that is named is always read; one in a folder or zip file only if it is meant as a ToE file.
pub(crate) fn find(paths: &[PathBuf], options: &ReadOptions) -> Result<Found> {
    let mut found = Found::default();
    let mut seen = HashSet::new();
    let mut is_new = |path: &Path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()));
    for path in paths {
        if path.is_dir() {
            for file in files_under(path, &mut found)?
                .iter()
                .filter(|file| is_new(file))
            {
                found.add_file(file, false, options)?;
            }
        } else if path == Path::new("-") {
            if is_new(path) {
                found.add(Source::stream("<stdin>", io::stdin()), true, options)?;
            }
        } else if is_new(path) {
            found.add_file(path, true, options)?;
        }
    }
    Ok(found)
}

impl Found {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        let all = self
            .sources
            .iter()
            .chain(self.set_aside.iter().map(|(source, _)| source));
        all.filter_map(|source| Some(source.path()?.into()))
            .collect()
    }

    /// A digest of all that reading these files depends on: their content, and the manifests and lists around them.
    pub(crate) fn fingerprint(&self, paths: &[PathBuf]) -> Result<String> {
        let hash = |source: &Source| {
            source
                .sha256()
                .or_cannot("read", &source.label)
                .map(|hash| (source.label.clone(), hash))
        };
        let hashes: Vec<(String, String)> =
            self.sources.par_iter().map(hash).collect::<Result<_>>()?;
        let around: Vec<PathBuf> = self
            .paths()
            .iter()
            .chain(paths)
            .map(|path| resolved(path))
            .collect();
        let folders: BTreeSet<PathBuf> = around
            .iter()
            .flat_map(|path| record_folders(path))
            .map(PathBuf::from)
            .chain(self.archives.clone())
            .collect();
        let records = folders.iter().flat_map(|folder| {
            [MANIFEST, set_aside::LIST].map(|name| sha256_of_file(&folder.join(name)).ok())
        });
        let set_aside: Vec<(&String, &String)> = self
            .set_aside
            .iter()
            .map(|(source, reason)| (&source.label, reason))
            .collect();
        Ok(Fingerprint::default()
            .add(&(
                hashes,
                Vec::from_iter(records),
                set_aside,
                &self.passed_over,
                &self.notices,
            ))
            .text())
    }

    fn add_file(&mut self, path: &Path, named: bool, options: &ReadOptions) -> Result<()> {
        let mut records = self.lists.records_of(path)?;
        let recorded = records.len();
        records.retain(|record| record.holds_for(path));
        if records.len() < recorded {
            self.notices
                .push(Notice::new(Message::SetAsideLapsed {}).in_file(path.display()));
        }
        if let Some(whole) = records.iter().find(|record| record.member.is_empty()) {
            self.set_aside
                .push((Source::unread(path), whole.reason.clone()));
            return Ok(());
        }
        let before = self.sources.len();
        let added = Source::file(path).and_then(|source| self.add(source, named, options));
        added.map_err(|error| {
            if named {
                error
            } else {
                error.or_help(set_aside::offer(&path.display().to_string()))
            }
        })?;
        for source in self.sources.split_off(before) {
            match records
                .iter()
                .find(|record| record.member == source.member())
            {
                Some(record) => self.set_aside.push((source, record.reason.clone())),
                None => self.sources.push(source),
            }
        }
        Ok(())
    }

    pub(crate) fn add(&mut self, source: Source, named: bool, options: &ReadOptions) -> Result<()> {
        // Workbooks are zip files too, so in a folder the name decides.
        let name = source.name.as_deref().unwrap_or_default();
        let (toe_name, zip_name) = (is_toe_name(name), strip_extension(name, ".zip").is_some());
        let members = if named || toe_name || zip_name {
            source.members()?
        } else {
            None
        };
        let Some(members) = members else {
            // An empty or truncated download of a zip file has no zip signature.
            let is_broken_zip = zip_name && !name.starts_with("._");
            match named || is_broken_zip || is_toe_file(&source, options)? {
                true => self.sources.push(source),
                false => self.passed_over.push(source.label),
            }
            return Ok(());
        };
        let before = self.sources.len();
        for member in members {
            match is_toe_file(&member, options)? {
                true => self.sources.push(member),
                false => self.passed_over.push(member.label),
            }
        }
        if toe_name && self.sources.len() == before {
            self.sources.push(source);
        }
        Ok(())
    }
}

fn files_under(folder: &Path, found: &mut Found) -> Result<Vec<PathBuf>> {
    let Found {
        passed_over,
        archives,
        ..
    } = found;
    let is_our_own = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        name.starts_with(PARTIAL_PREFIX) || name == LOCK || name == set_aside::LIST
    };
    let has_toe_name = |path: &Path| {
        path.file_name()
            .is_some_and(|name| is_toe_name(&name.to_string_lossy()))
    };
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|e| !is_our_own(e))
    {
        match entry {
            Ok(entry) if entry.file_name() == MANIFEST => {
                archives.extend(entry.path().parent().map(PathBuf::from))
            }
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => passed_over.push(entry.path().display().to_string()),
            Err(failure) if failure.loop_ancestor().is_some() => {}
            Err(failure) => {
                let (path, cause) = (
                    failure.path().unwrap_or(folder).to_owned(),
                    io::Error::from(failure),
                );
                if !path.is_symlink() || path.exists() || has_toe_name(&path) {
                    return Err(Error::io("read", path.display(), &cause));
                }
                passed_over.push(path.display().to_string());
            }
        }
    }
    Ok(files)
}

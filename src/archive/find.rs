//! From the paths that a user names to the files to read.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::manifest::MANIFEST;
use crate::support::atomic::PARTIAL_PREFIX;
use crate::support::error::{Error, Result};
use crate::support::text::{count, join};
use crate::toe::ReadOptions;
use crate::toe::name::{is_toe_name, strip_extension};
use crate::toe::sniff::is_toe_file;
use crate::toe::source::Source;

/// Keeps two fetches apart.
pub(crate) const LOCK: &str = ".flextoe-lock";

#[derive(Default)]
pub(crate) struct Found {
    pub(crate) sources: Vec<Source>,
    /// The files in folders and zip files that are no ToE files.
    pub(crate) passed_over: Vec<String>,
}

/// Like [`find`], but finding nothing is an error.
pub(crate) fn find_some(paths: &[PathBuf], options: &ReadOptions) -> Result<Found> {
    let found = find(paths, options)?;
    if found.sources.is_empty() {
        let (places, others) = (join(paths.iter().map(|path| path.display()), ", "), found.passed_over.len());
        return Err(Error::input(format!(
            "no ToE files in {places} ({} passed over)",
            count(others, "other file")
        ))
        .help("name the hub's TOE0n-….xml files, or a folder or zip file that holds them"));
    }
    Ok(found)
}

/// A file that is named is always read; one in a folder or zip file only if it is meant as a ToE file.
pub(crate) fn find(paths: &[PathBuf], options: &ReadOptions) -> Result<Found> {
    let mut found = Found::default();
    let mut seen = HashSet::new();
    let mut is_new = |path: &Path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.into()));
    for path in paths {
        if path.is_dir() {
            for file in files_under(path, &mut found.passed_over)?.iter().filter(|file| is_new(file)) {
                found.add(Source::file(file)?, false, options)?;
            }
        } else if is_new(path) {
            let source = if path == Path::new("-") {
                Source::stream("<stdin>", io::stdin())
            } else {
                Source::file(path)?
            };
            found.add(source, true, options)?;
        }
    }
    Ok(found)
}

impl Found {
    pub(crate) fn paths(&self) -> Vec<PathBuf> {
        self.sources.iter().filter_map(|source| Some(source.path()?.into())).collect()
    }

    pub(crate) fn add(&mut self, source: Source, named: bool, options: &ReadOptions) -> Result<()> {
        // Workbooks are zip files too, so in a folder the name decides.
        let name = source.name.as_deref().unwrap_or_default();
        let (toe_name, zip_name) = (is_toe_name(name), strip_extension(name, ".zip").is_some());
        let members = if named || toe_name || zip_name { source.members()? } else { None };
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

fn files_under(folder: &Path, passed_over: &mut Vec<String>) -> Result<Vec<PathBuf>> {
    let is_our_own = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        name.starts_with(PARTIAL_PREFIX) || name == LOCK || name == MANIFEST
    };
    let has_toe_name =
        |path: &Path| path.file_name().is_some_and(|name| is_toe_name(&name.to_string_lossy()));
    let mut files = Vec::new();
    for entry in WalkDir::new(folder)
        .follow_links(true)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(|e| !is_our_own(e))
    {
        match entry {
            Ok(entry) if entry.file_type().is_file() => files.push(entry.into_path()),
            Ok(entry) if entry.file_type().is_dir() => {}
            Ok(entry) => passed_over.push(entry.path().display().to_string()),
            Err(failure) if failure.loop_ancestor().is_some() => {}
            Err(failure) => {
                let (path, cause) = (failure.path().unwrap_or(folder).to_owned(), io::Error::from(failure));
                if !path.is_symlink() || path.exists() || has_toe_name(&path) {
                    return Err(Error::io("read", path.display(), &cause));
                }
                passed_over.push(path.display().to_string());
            }
        }
    }
    Ok(files)
}

//! Holding the files of a fetched archive to its manifest.

use std::collections::{BTreeMap, HashSet};
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::location::{record_folders, resolved};
use super::manifest::{self, Record};
use super::scan::{Scanned, Unread};
use super::set_aside::Lists;
use crate::market::Filter;
use crate::notice::{Message, Notice};
use crate::support::error::{Error, Result};
use crate::support::text::shorten;
use crate::toe::Rule;
use crate::toe::name::named_view;
use crate::toe::rules::finding::wording;
use crate::toe::xml::source::Source;

/// A file that a manifest lists.
struct Listed {
    record: Record,
    /// Its path as the user would write it.
    shown: PathBuf,
    /// It lies in a folder that was named, so it must be there.
    is_expected: bool,
}

/// What the manifests around some paths list, by resolved path.
pub(super) struct Manifests(BTreeMap<PathBuf, Listed>);

impl Manifests {
    /// `archives` are the folders with a manifest that lie under the paths.
    pub(super) fn around(
        paths: &[PathBuf],
        archives: &[PathBuf],
        files: &[PathBuf],
    ) -> Result<Self> {
        let named: Vec<(&PathBuf, PathBuf)> = paths
            .iter()
            .filter(|path| path.is_dir())
            .filter_map(|path| Some((path, path.canonicalize().ok()?)))
            .collect();
        let mut roots: Vec<(PathBuf, bool)> = archives
            .iter()
            .map(|archive| (archive.clone(), true))
            .collect();
        roots.extend(
            named
                .iter()
                .filter_map(|(_, real)| Some((real.parent()?.into(), false))),
        );
        for file in files {
            for place in spellings(file) {
                roots.extend(record_folders(&place).map(|folder| (folder.into(), false)));
            }
        }
        let (mut listed, mut seen) = (BTreeMap::new(), HashSet::new());
        for (root, is_named) in roots {
            if !seen.insert(root.clone()) {
                continue;
            }
            for record in manifest::read(&root)?.unwrap_or_default() {
                let (mut shown, place) =
                    (root.join(&record.path), resolved(&root.join(&record.path)));
                let within = named
                    .iter()
                    .find_map(|(path, real)| Some(path.join(place.strip_prefix(real).ok()?)));
                let is_expected = is_named || within.is_some();
                if let (false, Some(within)) = (is_named, within) {
                    shown = within;
                }
                listed.entry(place).or_insert(Listed {
                    record,
                    shown,
                    is_expected,
                });
            }
        }
        Ok(Self(listed))
    }

    pub(super) fn expects_files(&self) -> bool {
        self.0.values().any(|listed| listed.is_expected)
    }

    fn place_of(&self, file: &Scanned) -> Option<PathBuf> {
        spellings(file.source.path()?).find(|place| self.0.contains_key(place))
    }

    /// Replaces each file that differs from its record by a finding, and adds one for each that is lost.
    pub(super) fn check(
        &self,
        files: &mut Vec<Scanned>,
        filter: &Filter,
        lists: &mut Lists,
    ) -> Result<Vec<Notice>> {
        if self.0.is_empty() {
            return Ok(Vec::new());
        }
        let mut read: BTreeMap<PathBuf, Source> = BTreeMap::new();
        for file in files.iter_mut() {
            if let Some(place) = self.place_of(file) {
                file.fetched = Some(self.0[&place].record.fetched);
                read.entry(place).or_insert_with(|| file.source.clone());
            }
        }
        let (mut to_check, mut notices) = (Vec::new(), Vec::new());
        for (place, listed) in &self.0 {
            let source = read.remove(place);
            let was_read = source.is_some();
            let source = source.unwrap_or_else(|| Source::unread(&listed.shown));
            let view = Source::unread(place).name.as_deref().and_then(named_view);
            if !was_read && view.is_some_and(|view| !filter.keeps_view(view)) {
                continue;
            }
            let records = lists.records_of(place)?;
            if let Some(record) = records
                .iter()
                .find(|record| record.member.is_empty() && record.holds_for(place))
            {
                if listed.is_expected && !place.exists() {
                    files.push(Scanned::unread(
                        source,
                        Unread::SetAside(record.reason.clone()),
                        None,
                    ));
                }
            } else if was_read || listed.is_expected {
                to_check.push((place, listed, source));
            } else if let Some(view) = view
                && !place.exists()
                && files.iter().any(|file| file.views().contains(&view))
            {
                notices.push(
                    Notice::new(Message::OtherRevisionLost { view })
                        .in_file(&source.label)
                        .in_month(view.month),
                );
            }
        }
        let hashes: Vec<io::Result<String>> = to_check
            .par_iter()
            .map(|(.., source)| source.sha256())
            .collect();
        for ((place, Listed { record, shown, .. }, source), hash) in
            to_check.into_iter().zip(hashes)
        {
            let fetched = format!(
                "the file that was fetched, with SHA-256 {}",
                shorten(&record.sha256, 12)
            );
            let finding = match hash {
                Ok(hash) if hash == record.sha256 => continue,
                Ok(hash) => (
                    Rule::FileEdited,
                    wording(
                        "the file has changed since it was fetched",
                        format!("SHA-256 {}", shorten(&hash, 12)),
                        fetched,
                    ),
                ),
                Err(cause) if cause.kind() == io::ErrorKind::NotFound => (
                    Rule::FileLost,
                    wording("the file is missing from the archive", "no file", fetched),
                ),
                Err(cause) => return Err(Error::io("read", &source.label, &cause)),
            };
            files.retain(|file| self.place_of(file).as_ref() != Some(place));
            let why = match files.iter().find(|file| has_bytes_of(file, record)) {
                Some(copy) => {
                    Unread::RestoredBy(copy.source.path().unwrap_or(shown).display().to_string())
                }
                None => Unread::Damaged(
                    record
                        .path
                        .split('/')
                        .next()
                        .and_then(|folder| folder.parse().ok()),
                ),
            };
            let whole = Source::unread(source.path().unwrap_or(shown));
            files.push(Scanned {
                fetched: Some(record.fetched),
                ..Scanned::unread(whole, why, Some(finding))
            });
        }
        Ok(notices)
    }
}

/// Where a file lies, and where it leads if it is a link.
fn spellings(file: &Path) -> impl Iterator<Item = PathBuf> {
    [
        Some(resolved(file)),
        file.is_symlink()
            .then(|| file.canonicalize().ok())
            .flatten(),
    ]
    .into_iter()
    .flatten()
}

fn has_bytes_of(file: &Scanned, record: &Record) -> bool {
    let size = file
        .source
        .path()
        .and_then(|path| path.metadata().ok())
        .map(|metadata| metadata.len());
    file.unread.is_none()
        && size == Some(record.size)
        && file.source.sha256().is_ok_and(|hash| hash == record.sha256)
}

//! Listing the files in the archive, and adding one to it by hand.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::editor::{DeskFiles, Editor};
use super::toml_path::TomlPath;
use crate::archive::find::{Found, FoundBy};
use crate::market::{Month, View};
use crate::support::atomic::AtomicFile;
use crate::support::error::{IoContext, Result};
use crate::support::hash::sha256_of_file;
use crate::toe::name::{has_toe_extension, is_toe_name, named_view};
use crate::toe::xml::source::Source;

const USUAL_ARCHIVE: &str = "archive";

/// A file in the archive, as far as its name tells.
pub(crate) struct ArchivedFile {
    pub(crate) path: PathBuf,
    /// The path within the archive.
    pub(crate) name: String,
    pub(crate) view: Option<View>,
}

/// What became of a file that was offered to the archive.
pub(crate) enum AddedToeFile {
    Added,
    /// Another file had its name, so this one went into a folder of its own.
    AddedBeside(PathBuf),
    AlreadyThere,
    NoToeFile,
}

impl DeskFiles<'_> {
    /// Lists the archive without reading a file, the latest month first.
    pub(crate) fn archived_files(self) -> Vec<ArchivedFile> {
        let Some(archive) = &self.desk.settings.hub.archive else {
            return Vec::new();
        };

        let entries = WalkDir::new(archive).follow_links(true).into_iter();
        let shown = entries.filter_entry(|entry| {
            entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
        });

        let mut files = Vec::new();
        for entry in shown.flatten().filter(|entry| entry.file_type().is_file()) {
            let name = entry.file_name().to_string_lossy();
            if is_toe_name(&name) || has_toe_extension(&name) {
                let within = entry.path().strip_prefix(archive).unwrap_or(entry.path());
                files.push(ArchivedFile {
                    name: if entry.depth() == 0 {
                        name.to_string()
                    } else {
                        within.display().to_string()
                    },
                    view: named_view(&name),
                    path: entry.path().into(),
                });
            }
        }

        files.sort_by(|a, b| (b.month(), &a.name).cmp(&(a.month(), &b.name)));
        files
    }
}

impl ArchivedFile {
    fn month(&self) -> Option<Month> {
        self.view.map(|view| view.month)
    }
}

impl Editor<'_> {
    /// Copies a file into the archive, under its own name, and never over another.
    ///
    /// An invalid ToE file is added too. It may be the current revision, and the job must say so.
    pub(crate) fn add_toe_file(&self, file: &Path) -> Result<AddedToeFile> {
        let options = self.files.desk.settings.read_options()?;
        let mut found = Found::default();
        found.add_source(Source::file(file)?, FoundBy::Search, &options)?;
        if found.sources.is_empty() {
            return Ok(AddedToeFile::NoToeFile);
        }

        let name = file.file_name().unwrap_or_default();
        let mut namesakes = self.files.archived_files();
        namesakes.retain(|other| other.path.file_name() == Some(name));
        for other in &namesakes {
            if have_same_content(file, &other.path)? {
                return Ok(AddedToeFile::AlreadyThere);
            }
        }

        let archive = self.archive()?;
        let mut target = archive.join(name);
        let mut attempt = 1;
        while target.symlink_metadata().is_ok() {
            attempt += 1;
            target = archive.join(format!("added-{attempt}")).join(name);
        }
        staged_copy(file, &target)?.commit()?;

        if namesakes.is_empty() && attempt == 1 {
            return Ok(AddedToeFile::Added);
        }
        Ok(AddedToeFile::AddedBeside(target))
    }

    pub(crate) fn set_aside(&self, path: &Path, reason: &str) -> Result<()> {
        self.files.desk.set_aside(path, reason)
    }

    pub(crate) fn undo_set_aside(&self, path: &Path) -> Result<()> {
        self.files.desk.undo_set_aside(path)
    }

    /// Returns the archive, which is first named in the settings if it is not yet.
    fn archive(&self) -> Result<PathBuf> {
        if let Some(archive) = &self.files.desk.settings.hub.archive {
            return Ok(archive.clone());
        }

        let archive = self.files.beside_settings(USUAL_ARCHIVE);
        fs::create_dir_all(&archive).or_cannot("create", archive.display())?;

        // The section has an older name, under which a user's file may have it.
        let file = self.files.settings_file()?;
        let mut section = TomlPath::new("fetch");
        if file.get(&section).is_none() {
            section = TomlPath::new("hub");
        }
        self.set(&section.key("archive"), USUAL_ARCHIVE)?;
        Ok(archive)
    }
}

pub(super) fn have_same_content(one: &Path, other: &Path) -> Result<bool> {
    let digest = |path: &Path| sha256_of_file(path).or_cannot("read", path.display());
    Ok(digest(one)? == digest(other)?)
}

/// Copies a file beside its target, where it waits for its commit.
pub(super) fn staged_copy(file: &Path, target: &Path) -> Result<AtomicFile> {
    let mut original = File::open(file).or_cannot("read", file.display())?;
    let copy = AtomicFile::create(target)?;
    io::copy(&mut original, &mut copy.writer()?).or_cannot("write", target.display())?;
    copy.close()
}

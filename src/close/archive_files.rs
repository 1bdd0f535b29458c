//! The ToE files of a run, and the months that they are about.

use std::collections::BTreeSet;
use std::mem;
use std::path::{Path, PathBuf};

use super::observer::Observer;
use super::options::CloseOptions;
use crate::archive::find::{Found, find};
use crate::archive::{Dataset, LoadOptions};
use crate::ledger::layout;
use crate::market::Month;
use crate::support::error::{Error, IoContext, Result};

/// The ToE files, which are hashed at once, but read only if that turns out to be needed.
pub(super) struct ArchiveFiles<'a> {
    paths: Vec<PathBuf>,
    options: &'a LoadOptions,
    observer: &'a dyn Observer,
    found: Found,
    pub(super) content_digest: String,
    dataset: Option<Dataset>,
}

impl<'a> ArchiveFiles<'a> {
    /// Finds and hashes the files under `paths`.
    pub(super) fn find(
        paths: Vec<PathBuf>,
        out: &Path,
        options: &'a CloseOptions,
        observer: &'a dyn Observer,
    ) -> Result<Self> {
        let mut found = find(&paths, &options.load.read)?;

        found.cache = Some(layout::cache(out));

        // The results folder may lie among the paths, and its files are not worth a notice.
        let out = out.canonicalize().or_cannot("read", out.display())?;
        found.passed_over.retain(|path| !lies_within(path, &out));

        Ok(Self {
            content_digest: found.fingerprint(&paths)?,
            paths,
            options: &options.load,
            observer,
            found,
            dataset: None,
        })
    }

    /// Reads the files, unless that has been done already.
    pub(super) fn dataset(&mut self) -> Result<&Dataset> {
        let dataset = match self.dataset.take() {
            Some(dataset) => dataset,
            None => self.read()?,
        };
        Ok(self.dataset.insert(dataset))
    }

    fn read(&mut self) -> Result<Dataset> {
        let found = mem::take(&mut self.found);
        let dataset = Dataset::load_found(&self.paths, found, self.options, self.observer)?;
        self.observer.read(&dataset);
        Ok(dataset)
    }
}

fn lies_within(path: &str, canonical_folder: &Path) -> bool {
    let canonical = Path::new(path).canonicalize();
    canonical.is_ok_and(|path| path.starts_with(canonical_folder))
}

/// Returns every month that a current, an unusable, a held-back or a set-aside file is about.
///
/// It is an error if there is no such month, unless a fetched archive was cleared of all its files.
pub(super) fn months_to_close(dataset: &Dataset) -> Result<Vec<Month>> {
    let mut months = BTreeSet::new();
    for revision in dataset.revisions() {
        months.insert(revision.view().month);
    }
    for file in dataset.file_numbers() {
        if dataset.is_unusable(file) || dataset.is_held_back(file) || dataset.is_set_aside(file) {
            months.extend(dataset.months_of(file));
        }
    }
    months.retain(|&month| dataset.filter.keeps_month(month));

    if months.is_empty() && !dataset.is_cleared {
        return Err(no_months(dataset));
    }
    Ok(months.into_iter().collect())
}

fn no_months(dataset: &Dataset) -> Error {
    match dataset.unusable().next() {
        Some(file) => Error::findings("no file can be used")
            .help(dataset.remedy(file))
            .with_notices(dataset.notices_on_unusable_files()),
        None => Error::input("no file passes the filters")
            .help("check --month, --type and the other filters"),
    }
}

//! The valid, current volumes in a set of files.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::{DateTime, FixedOffset};

use super::find::find_some;
use super::revisions::{Fate, Judge};
use super::scan::{Scanned, scan};
use super::spool::{Entry, Spool};
use crate::market::{Filter, Month, Series, View};
use crate::support::error::{Error, Result};
use crate::support::progress::Progress;
use crate::support::scratch::Extent;
use crate::support::text::join;
use crate::toe::{FileReport, Header, ReadOptions};

/// Choices for [`Dataset::load`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// How to read each file.
    pub read: ReadOptions,
    /// Which volumes to keep.
    pub filter: Filter,
    /// Go on without invalid files and files that tie. Older revisions never take their place.
    pub skip_invalid: bool,
    /// Make every file a revision of its own, superseded ones too. Totals over these count energy twice.
    pub all_revisions: bool,
}

/// The current revisions among a set of files, all validated.
///
/// The volumes wait in a temporary file, so memory does not grow with them.
///
/// # Example
/// ```
/// use flextoe::{Dataset, LoadOptions};
///
/// let dataset = Dataset::load(["samples/market/2025-10"], &LoadOptions::default())?;
/// for revision in dataset.revisions() {
///     for series in revision.series()? {
///         let series = series?;
///         println!("{}: {}: {} kWh", revision.view(), series.key(), series.energy());
///     }
/// }
/// # Ok::<(), flextoe::Error>(())
/// ```
pub struct Dataset {
    pub(crate) files: Vec<Scanned>,
    fates: Vec<Fate>,
    revisions: Vec<Revision>,
    pub(crate) filter: Arc<Filter>,
    pub(crate) passed_over: Vec<String>,
    /// Every ToE file found on disk, also outside the filter.
    pub(crate) paths: Vec<PathBuf>,
}

/// The current volumes of one [`View`]: one file, or the parts that add up to it.
#[derive(Debug, Clone)]
pub struct Revision {
    view: View,
    pub(crate) parts: Vec<(Header, Extent)>,
    /// The names of its files.
    pub(crate) label: Arc<str>,
    spool: Arc<Spool>,
    filter: Arc<Filter>,
}

impl Dataset {
    /// Reads files, folders, gzip and zip files, or `-` for standard input.
    ///
    /// # Errors
    /// There are no ToE files, one cannot be read, or (unless skipped) a current one is invalid or ties with another.
    pub fn load<P: AsRef<Path>>(paths: impl IntoIterator<Item = P>, options: &LoadOptions) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let dataset = Self::scan(&paths, options, &())?;
        let first = dataset.unusable().next().filter(|_| !options.skip_invalid);
        match first.map(|file| (file, &dataset.files[file].report)) {
            None => Ok(dataset),
            Some((_, report)) if !report.valid => Err(report.as_error()),
            Some((file, report)) => Err(Error::findings(format!("{}: {}", report.path, dataset.fate(file)))
                .help("ask the hub which one is current, and move the other away")),
        }
    }

    /// Loads whatever is usable, and leaves it to the caller to look at [`unusable`](Self::unusable).
    pub(crate) fn scan(paths: &[PathBuf], options: &LoadOptions, progress: &dyn Progress) -> Result<Self> {
        let found = find_some(paths, &options.read)?;
        let (spool, filter) = (Arc::new(Spool::default()), Arc::new(options.filter.clone()));
        let paths = found.paths();
        let files = scan(found.sources, &options.read, &filter, Some(&spool), progress)?;

        let mut claims: BTreeMap<View, Vec<usize>> = BTreeMap::new();
        let mut fates = Vec::new();
        for (file, Scanned { report, .. }) in files.iter().enumerate() {
            let views = claimed_views(report);
            fates.push(match (report.valid, views.is_empty()) {
                (false, _) => Fate::Invalid,
                (true, true) => Fate::Empty,
                (true, false) => Fate::Used,
            });
            views.into_iter().for_each(|view| claims.entry(view).or_default().push(file));
        }
        let judge = Judge { files: &files, spool: &spool, all_revisions: options.all_revisions };
        let mut revisions = Vec::new();
        for (view, mut members) in claims {
            judge.judge(view, members.clone(), &mut fates)?;
            members.retain(|&file| fates[file] == Fate::Used && filter.keeps_view(view));
            members
                .sort_by_key(|&file| (files[file].report.header.created, &files[file].report.header.file_id));
            for group in members.chunk_by(|_, _| !options.all_revisions) {
                let parts = group
                    .iter()
                    .map(|&file| (files[file].report.header.clone(), files[file].index))
                    .collect();
                let name =
                    |&file: &usize| files[file].source.name.as_ref().unwrap_or(&files[file].source.label);
                revisions.push(Revision {
                    view,
                    label: join(group.iter().map(name), " + ").into(),
                    parts,
                    spool: Arc::clone(&spool),
                    filter: Arc::clone(&filter),
                });
            }
        }
        Ok(Self { files, fates, revisions, filter, passed_over: found.passed_over, paths })
    }

    /// The current revisions, by month, type and receiver.
    pub fn revisions(&self) -> &[Revision] {
        &self.revisions
    }

    pub(crate) fn revision(&self, view: View) -> Option<&Revision> {
        self.revisions.binary_search_by_key(&view, Revision::view).ok().map(|index| &self.revisions[index])
    }

    /// The current revisions, a month at a time.
    pub(crate) fn by_month(&self) -> impl Iterator<Item = &[Revision]> {
        self.revisions.chunk_by(|a, b| a.view.month == b.view.month)
    }

    /// The verdict on every file that was read, used or not.
    pub fn reports(&self) -> impl Iterator<Item = &FileReport> {
        self.files.iter().map(|file| &file.report)
    }

    /// The files that are not used, each with the reason in words.
    pub fn set_aside(&self) -> impl Iterator<Item = (&FileReport, String)> {
        (0..self.files.len())
            .filter(|&file| !self.is_used(file))
            .map(|file| (&self.files[file].report, self.fate(file)))
    }

    pub(crate) fn is_empty(&self) -> Result<bool> {
        self.revisions.iter().try_fold(true, |empty, revision| Ok(empty && revision.entries()?.is_empty()))
    }

    pub(crate) fn is_used(&self, file: usize) -> bool {
        self.fates[file] == Fate::Used
    }

    pub(crate) fn is_superseded(&self, file: usize) -> bool {
        matches!(self.fates[file], Fate::SupersededBy(_))
    }

    /// The files whose absence leaves the volumes incomplete.
    pub(crate) fn unusable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.files.len()).filter(|&file| matches!(self.fates[file], Fate::Invalid | Fate::TiedWith(_)))
    }

    pub(crate) fn fate(&self, file: usize) -> String {
        self.fate_by(file, |path| path)
    }

    /// The same, with other files called by what `name` makes of their paths.
    pub(crate) fn fate_by(&self, file: usize, name: fn(&str) -> &str) -> String {
        let path = |other: usize| name(&self.files[other].report.path);
        match self.fates[file] {
            Fate::Used => "used".into(),
            Fate::CopyOf(other) => format!("a copy of {}", path(other)),
            Fate::StartOf(other) => format!("the start of {}, cut short", path(other)),
            Fate::SupersededBy(other) => format!("superseded by {}", path(other)),
            Fate::Invalid => "invalid".into(),
            Fate::TiedWith(other) => {
                format!("created at the same instant as {}, with other volumes", path(other))
            }
            Fate::HeldBackBy(other) => format!("not used in place of {}, which may be newer", path(other)),
            Fate::Empty => "empty, and its name gives no month".into(),
        }
    }

    /// The months that a file may be about.
    pub(crate) fn months_of(&self, file: usize) -> Vec<Month> {
        let report = &self.files[file].report;
        claimed_views(report).iter().map(|view| view.month).chain(report.header.month).collect()
    }
}

/// A valid file is what its content says. An invalid one may also be what its name says.
pub(crate) fn claimed_views(report: &FileReport) -> Vec<View> {
    let named = report.name.as_ref().map(|name| name.view).filter(|_| !report.valid);
    let mut views: Vec<View> = report.header.view().into_iter().chain(named).collect();
    views.dedup();
    views
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset").field("revisions", &self.revisions).finish_non_exhaustive()
    }
}

impl Revision {
    /// Whose volumes these are, and of which month.
    pub fn view(&self) -> View {
        self.view
    }

    /// The series that pass the filter, in the order of the file.
    ///
    /// # Errors
    /// The temporary file cannot be read.
    pub fn series(&self) -> Result<impl Iterator<Item = Result<Series>> + '_> {
        Ok(self.entries()?.into_iter().map(|entry| self.load(&entry)))
    }

    pub(crate) fn created(&self) -> Option<DateTime<FixedOffset>> {
        self.parts.iter().filter_map(|(header, _)| header.created).max()
    }

    pub(crate) fn entries(&self) -> Result<Vec<Entry>> {
        let parts: Result<Vec<Vec<Entry>>> =
            self.parts.iter().map(|(_, index)| self.entries_at(*index)).collect();
        Ok(parts?.concat())
    }

    pub(crate) fn entries_at(&self, index: Extent) -> Result<Vec<Entry>> {
        let mut entries = self.spool.index(index)?;
        entries.retain(|entry| self.filter.keeps(&entry.key));
        Ok(entries)
    }

    pub(crate) fn load(&self, entry: &Entry) -> Result<Series> {
        self.spool.get(entry)
    }
}

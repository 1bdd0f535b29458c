//! The valid, current volumes in a set of files.

use std::collections::BTreeMap;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use chrono::{DateTime, FixedOffset};

use super::file_status::FileStatus;
use super::find::{Found, find};

use super::revisions::{Current, RevisionPicker};
use super::scan::{Scanned, Unread};
use super::set_aside::offer;
use super::survey::{Survey, survey};
use crate::market::{Filter, Month, Regime, Series, SeriesKey, View};
use crate::notice::{FilePath, Message, Name, Notice};
use crate::support::error::{Error, Result};
use crate::support::progress::WorkCounter;
use crate::support::scratch::Extent;
use crate::support::text::join;
use crate::toe::read::spool::{Entry, Spool};
use crate::toe::{FileReport, Header, ReadOptions, Rule};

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
    statuses: Vec<FileStatus>,
    notices: Vec<Notice>,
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
    /// The series of all parts, joined.
    index: Extent,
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
    pub fn load<P: AsRef<Path>>(
        paths: impl IntoIterator<Item = P>,
        options: &LoadOptions,
    ) -> Result<Self> {
        let paths: Vec<PathBuf> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        let dataset = Self::scan(&paths, options, &())?;
        if options.skip_invalid {
            return Ok(dataset);
        }
        let first = dataset.unusable().next();
        match first.map(|file| (file, &dataset.files[file].report)) {
            None => Ok(dataset),
            Some((_, report)) if !report.valid => Err(report.as_error()),
            Some((file, report)) => {
                Err(
                    Error::findings(format!("{}: {}", report.path, dataset.describe(file)))
                        .help("ask the hub which one is current, and set the other aside"),
                )
            }
        }
    }

    /// Loads whatever is usable, and leaves it to the caller to look at [`unusable`](Self::unusable).
    pub(crate) fn scan(
        paths: &[PathBuf],
        options: &LoadOptions,
        progress: &dyn WorkCounter,
    ) -> Result<Self> {
        Self::read(paths, find(paths, &options.read)?, options, progress)
    }

    /// The same for files that have been found already.
    pub(crate) fn read(
        paths: &[PathBuf],
        found: Found,
        options: &LoadOptions,
        progress: &dyn WorkCounter,
    ) -> Result<Self> {
        let (spool, filter) = (Arc::new(Spool::default()), Arc::new(options.filter.clone()));
        let Survey {
            files,
            passed_over,
            paths,
            mut notices,
        } = survey(paths, found, &options.read, &filter, Some(&spool), progress)?;
        let claims = claims(&files);
        let mut picker = RevisionPicker::new(&files, &spool, claims.values().flatten().copied());
        let mut revisions = Vec::new();
        for (&view, members) in &claims {
            let picked = if options.all_revisions {
                picker.pick_all(members)?
            } else {
                picker.pick(view, members)?.into_iter().collect()
            };
            if !filter.keeps_view(view) {
                continue;
            }
            for Current {
                files: parts,
                index,
            } in picked
            {
                let parts: Vec<&Scanned> = parts.into_iter().map(|file| &files[file]).collect();
                let names = parts
                    .iter()
                    .map(|part| part.source.name.as_ref().unwrap_or(&part.source.label));
                revisions.push(Revision {
                    view,
                    label: join(names, " + ").into(),
                    parts: parts
                        .iter()
                        .map(|part| (part.report.header.clone(), part.index))
                        .collect(),
                    index,
                    spool: Arc::clone(&spool),
                    filter: Arc::clone(&filter),
                });
            }
        }
        notices.append(&mut picker.notices);
        let statuses = picker.statuses;
        let mut dataset = Self {
            files,
            statuses,
            notices: Vec::new(),
            revisions,
            filter,
            passed_over,
            paths,
        };
        notices.extend(
            (0..dataset.files.len()).filter_map(|file| dataset.notice_of(file, |path| path)),
        );
        for regime in dataset
            .filter
            .regimes
            .iter()
            .filter(|regime| matches!(regime, Regime::Other(_)))
        {
            notices.push(
                Message::RegimeUnknown {
                    regime: Name(regime.name().into()),
                }
                .into(),
            );
        }
        dataset.notices = notices;
        for (flag, keys) in dataset.filter.mistyped() {
            let is_receiver = dataset.reports().any(|report| {
                report
                    .header
                    .receiver
                    .is_some_and(|party| flag.ends_with(&party.to_string()))
            });
            if !is_receiver
                && !keys.iter().try_fold(false, |found, key| {
                    Ok::<bool, Error>(found || dataset.has(key)?)
                })?
            {
                return Err(Error::input(format!(
                    "{flag} fails its check digit, and matches nothing"
                ))
                .help("check its digits"));
            }
        }
        Ok(dataset)
    }

    /// What was passed over, joined, superseded or set aside. Findings are in the [`reports`](Self::reports).
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// The current revisions, by month, type and receiver.
    pub fn revisions(&self) -> &[Revision] {
        &self.revisions
    }

    pub(crate) fn revision(&self, view: View) -> Option<&Revision> {
        self.revisions
            .binary_search_by_key(&view, Revision::view)
            .ok()
            .map(|index| &self.revisions[index])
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
            .map(|file| (&self.files[file].report, self.describe(file)))
    }

    pub(crate) fn is_empty(&self) -> Result<bool> {
        self.revisions
            .iter()
            .try_fold(true, |empty, revision| Ok(empty && revision.is_empty()?))
    }

    pub(crate) fn is_used(&self, file: usize) -> bool {
        self.statuses[file] == FileStatus::Used
    }

    pub(crate) fn is_superseded(&self, file: usize) -> bool {
        matches!(self.statuses[file], FileStatus::SupersededBy(_))
    }

    pub(crate) fn is_held_back(&self, file: usize) -> bool {
        matches!(self.statuses[file], FileStatus::HeldBackBy(_))
    }

    pub(crate) fn is_set_aside(&self, file: usize) -> bool {
        matches!(self.files[file].unread, Some(Unread::SetAside(_)))
    }

    /// The files whose absence leaves the volumes incomplete.
    pub(crate) fn unusable(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.files.len()).filter(|&file| self.statuses[file].is_unusable())
    }

    /// Why a file is not used, with other files called by what `name` makes of their paths.
    pub(crate) fn notice_of(&self, file: usize, name: fn(&str) -> &str) -> Option<Notice> {
        let path = |other: usize| FilePath(name(&self.files[other].report.path).into());
        let (message, report) = (
            self.statuses[file].message(&self.files[file], path)?,
            &self.files[file].report,
        );
        Some(
            Notice::new(message)
                .in_file(&report.path)
                .in_month(report.header.month),
        )
    }

    /// What became of a file, in words.
    pub(crate) fn describe(&self, file: usize) -> String {
        let has = |rule: Rule| {
            self.files[file]
                .report
                .findings
                .iter()
                .any(|finding| finding.rule == rule)
        };
        match self.notice_of(file, |path| path) {
            Some(notice) => notice.message(),
            None if self.is_used(file) => "used".into(),
            None if has(Rule::FileEdited) => "edited since it was fetched".into(),
            None if has(Rule::FileLost) => "lost from the archive".into(),
            None => "invalid".into(),
        }
    }

    /// What to do about the first of these unusable files.
    pub(crate) fn way_out(&self, file: usize) -> String {
        let Scanned {
            source,
            report,
            unread,
            ..
        } = &self.files[file];
        match (source.path(), unread) {
            (None, _) => "correct the input".into(),
            (_, Some(_)) => format!("`flextoe fetch` fetches it again; {}", offer(&report.path)),
            _ => offer(&report.path),
        }
    }

    /// The findings of a file that is or should have been used, and the way out if it cannot be.
    pub(crate) fn notices_on_content(&self, file: usize) -> Vec<Notice> {
        let Scanned { report, unread, .. } = &self.files[file];
        if !self.is_unusable(file) {
            return if self.is_used(file) {
                report.notices()
            } else {
                Vec::new()
            };
        }
        let path = FilePath(report.path.clone());
        let message = if unread.is_some() {
            Message::FileDamaged { path }
        } else {
            Message::FileUnusable { path }
        };
        [
            vec![
                Notice::new(message)
                    .in_file(&report.path)
                    .in_month(report.header.month),
            ],
            report.notices(),
        ]
        .concat()
    }

    /// Whether any series that was read has these parts of a key, also outside the filter.
    pub(crate) fn has(&self, part: &SeriesKey) -> Result<bool> {
        self.revisions.iter().try_fold(false, |found, revision| {
            Ok(found
                || revision
                    .all_entries()?
                    .iter()
                    .any(|entry| entry.key.includes(part)))
        })
    }

    /// The same views as they stood when the files with these SHA-256s were current, as far as those are here.
    #[cfg(feature = "xlsx")]
    pub(crate) fn as_before(&self, earlier: &[(View, Vec<String>)]) -> Result<Self> {
        use super::parts;
        use crate::support::text::file_name;

        let mut revisions = Vec::new();
        for (view, hashes) in earlier {
            let is_part = |hash: &String, file: &Scanned| {
                file.report.valid
                    && file.views() == [*view]
                    && file.sha256().is_ok_and(|own| own == *hash)
            };
            let parts: Option<Vec<&Scanned>> = hashes
                .iter()
                .map(|hash| self.files.iter().find(|file| is_part(hash, file)))
                .collect();
            let (Some(current), Some(parts @ [_, ..])) = (self.revision(*view), parts.as_deref())
            else {
                continue;
            };
            let indexes: Vec<(usize, Extent)> =
                parts.iter().map(|part| part.index).enumerate().collect();
            if let parts::Joined::Whole(index) = parts::join(&current.spool, &indexes)? {
                let label =
                    join(parts.iter().map(|part| file_name(&part.report.path)), " + ").into();
                revisions.push(Revision {
                    index,
                    label,
                    parts: parts
                        .iter()
                        .map(|part| (part.report.header.clone(), part.index))
                        .collect(),
                    ..current.clone()
                });
            }
        }
        revisions.sort_by_key(Revision::view);
        let (files, statuses, notices, passed_over, paths) = Default::default();
        Ok(Self {
            files,
            statuses,
            notices,
            revisions,
            filter: Arc::clone(&self.filter),
            passed_over,
            paths,
        })
    }

    pub(crate) fn is_unusable(&self, file: usize) -> bool {
        self.statuses[file].is_unusable()
    }

    pub(crate) fn of_month(&self, month: Month) -> &[Revision] {
        self.by_month()
            .find(|revisions| revisions[0].view.month == month)
            .unwrap_or_default()
    }

    /// The months that a file may be about.
    pub(crate) fn months_of(&self, file: usize) -> Vec<Month> {
        let file = &self.files[file];
        file.views()
            .iter()
            .map(|view| view.month)
            .chain(file.report.header.month)
            .collect()
    }
}

/// The files that are, or may be, of each view.
fn claims(files: &[Scanned]) -> BTreeMap<View, Vec<usize>> {
    let mut claims: BTreeMap<View, Vec<usize>> = BTreeMap::new();
    for (number, file) in files.iter().enumerate() {
        if FileStatus::at_first(file) != FileStatus::Excused {
            file.views()
                .into_iter()
                .for_each(|view| claims.entry(view).or_default().push(number));
        }
    }
    // A damaged zip file may have held any revision of the month that it was filed under.
    for (number, file) in files
        .iter()
        .enumerate()
        .filter(|(_, file)| file.views().is_empty())
    {
        if let Some(Unread::Damaged(Some(month))) = file.unread {
            claims
                .iter_mut()
                .filter(|(view, _)| view.month == month)
                .for_each(|(_, members)| members.push(number));
        }
    }
    claims
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("revisions", &self.revisions)
            .finish_non_exhaustive()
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
        Ok(self.entries_at(self.index)?.map(|entry| self.load(&entry?)))
    }

    pub(crate) fn created(&self) -> Option<DateTime<FixedOffset>> {
        self.parts
            .iter()
            .filter_map(|(header, _)| header.created)
            .max()
    }

    pub(crate) fn entries(&self) -> Result<Vec<Entry>> {
        self.entries_at(self.index)?.collect()
    }

    pub(crate) fn is_empty(&self) -> Result<bool> {
        Ok(self.entries_at(self.index)?.next().is_none())
    }

    /// Also those outside the filter.
    pub(crate) fn all_entries(&self) -> Result<Vec<Entry>> {
        self.spool.index(self.index)
    }

    pub(crate) fn entries_at(
        &self,
        index: Extent,
    ) -> Result<impl Iterator<Item = Result<Entry>> + '_> {
        Ok(self.spool.entries(index)?.filter(|entry| {
            entry
                .as_ref()
                .map_or(true, |entry| self.filter.keeps(&entry.key))
        }))
    }

    pub(crate) fn load(&self, entry: &Entry) -> Result<Series> {
        self.spool.get(entry)
    }
}

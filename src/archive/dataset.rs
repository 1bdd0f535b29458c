//! The valid, current volumes in a set of files, and what became of each file.
//!
//! `load.rs` makes a dataset. This file answers questions about one.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use super::file_status::FileStatus;
use super::input_file::{FileNumber, IgnoreReason, InputFile};
use super::key_parts::KeyParts;
use super::revision::Revision;
use super::set_aside::list::set_aside_help;
use crate::market::{EnterpriseNumber, FileType, Filter, Month, View};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;
use crate::toe::{FileReport, Rule};

/// The current revisions among a set of files, all of them validated.
///
/// The volumes are kept in a temporary file, so memory does not grow with them.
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
    /// Every file that passes the filter, whether it is used or not.
    pub(crate) files: Vec<InputFile>,
    /// The status of each of `files`.
    pub(super) statuses: Vec<FileStatus>,
    pub(super) notices: Vec<Notice>,
    /// The revisions, sorted by view.
    pub(super) revisions: Vec<Revision>,
    pub(crate) filter: Arc<Filter>,
    /// The files in folders and zip files that are not ToE files.
    pub(crate) passed_over: Vec<String>,
    /// Every ToE file that was found on disk, including those outside the filter.
    pub(crate) paths: Vec<PathBuf>,
    /// The views that the filter leaves out, as far as the names of their files tell.
    pub(super) views_outside_filter: BTreeSet<View>,
    /// Whether the files are those of a whole archive that `fetch` keeps up to date.
    pub(crate) is_fetched: bool,
    /// Whether there is no file, because all that were fetched lie before `since` and are deleted.
    pub(crate) is_cleared: bool,
    /// This is worked out when it is first needed.
    pub(super) key_parts: OnceLock<Result<KeyParts>>,
}

impl Dataset {
    /// Returns the current revisions, sorted by month, file type and receiver.
    pub fn revisions(&self) -> &[Revision] {
        &self.revisions
    }

    /// Returns the notices about files that were passed over, joined, superseded or set aside.
    ///
    /// Findings about a file's content are in the [`reports`](Self::reports).
    pub fn notices(&self) -> &[Notice] {
        &self.notices
    }

    /// Returns the result of validating each file that was read, whether it is used or not.
    pub fn reports(&self) -> impl Iterator<Item = &FileReport> {
        self.files.iter().map(|file| &file.report)
    }

    /// Returns each file that is not used, with the reason in words.
    pub fn set_aside(&self) -> impl Iterator<Item = (&FileReport, String)> {
        self.file_numbers()
            .filter(|&file| !self.is_used(file))
            .map(|file| (&self.files[file].report, self.describe(file)))
    }

    /// Returns a dataset of other revisions under the same filter. It knows of no files, and has
    /// no notices.
    pub(crate) fn with_revisions(&self, mut revisions: Vec<Revision>) -> Self {
        revisions.sort_by_key(Revision::view);
        Self {
            files: Vec::new(),
            statuses: Vec::new(),
            notices: Vec::new(),
            revisions,
            filter: Arc::clone(&self.filter),
            passed_over: Vec::new(),
            paths: Vec::new(),
            views_outside_filter: BTreeSet::new(),
            is_fetched: false,
            is_cleared: false,
            key_parts: OnceLock::new(),
        }
    }

    /// Returns the view of every file that passes the filter and is not set aside, usable or not.
    fn views_inside_filter(&self) -> BTreeSet<View> {
        let mut views = BTreeSet::new();
        for (number, file) in self.files.iter().enumerate() {
            if !self.is_set_aside(number) {
                views.extend(file.views());
            }
        }
        views.retain(|&view| self.filter.keeps_view(view));
        views
    }

    /// Returns the current revision of a view, if it has one that can be used.
    pub(crate) fn revision(&self, view: View) -> Option<&Revision> {
        let position = self.revisions.binary_search_by_key(&view, Revision::view);
        self.revisions.get(position.ok()?)
    }

    /// Returns the receivers whose shares are added to those of a view. Usually there are none.
    pub(crate) fn other_receivers_in(&self, view: View) -> &[EnterpriseNumber] {
        match self.revision(view) {
            Some(revision) => &revision.other_receivers,
            None => &[],
        }
    }

    /// Whether any revision is of this type.
    pub(crate) fn has_type(&self, file_type: FileType) -> bool {
        let mut revisions = self.revisions.iter();
        revisions.any(|revision| revision.view.file_type == file_type)
    }

    /// Whether any revision is of another type than TOE03.
    pub(crate) fn has_aggregated_files(&self) -> bool {
        let mut revisions = self.revisions.iter();
        revisions.any(|revision| revision.view.file_type != FileType::Toe03)
    }

    /// Returns the view of every file that is not set aside, inside the filter or not.
    pub(crate) fn all_views(&self) -> BTreeSet<View> {
        &self.views_inside_filter() | &self.views_outside_filter
    }

    /// Returns the current revisions, one month at a time. No month is empty.
    pub(crate) fn by_month(&self) -> impl Iterator<Item = &[Revision]> {
        self.revisions.chunk_by(|a, b| a.view.month == b.view.month)
    }

    /// Returns the current revisions of one month.
    pub(crate) fn of_month(&self, month: Month) -> &[Revision] {
        let revisions = &self.revisions;
        let start = revisions.partition_point(|revision| revision.view.month < month);
        let end = revisions.partition_point(|revision| revision.view.month <= month);
        &revisions[start..end]
    }

    /// Whether no series of any revision passes the filter.
    pub(crate) fn is_empty(&self) -> Result<bool> {
        for revision in &self.revisions {
            if !revision.is_empty()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Returns every part of the key of any series. Series outside the filter count too.
    pub(crate) fn key_parts(&self) -> Result<&KeyParts> {
        let parts = self.key_parts.get_or_init(|| KeyParts::of(&self.revisions));
        parts.as_ref().map_err(Clone::clone)
    }

    /// Returns the numbers of all files, by which the methods below know them.
    pub(crate) fn file_numbers(&self) -> Range<FileNumber> {
        0..self.files.len()
    }

    /// Returns the files that cannot be used, although the volumes are incomplete without them.
    pub(crate) fn unusable(&self) -> impl Iterator<Item = FileNumber> + '_ {
        self.file_numbers().filter(|&file| self.is_unusable(file))
    }

    /// Whether a file is all or part of a current revision.
    pub(crate) fn is_used(&self, file: FileNumber) -> bool {
        self.statuses[file] == FileStatus::Used
    }

    /// Whether a file cannot be used, although the volumes are incomplete without it.
    pub(crate) fn is_unusable(&self, file: FileNumber) -> bool {
        self.statuses[file].is_unusable()
    }

    /// Whether a later revision replaces a file.
    pub(crate) fn is_superseded(&self, file: FileNumber) -> bool {
        matches!(self.statuses[file], FileStatus::SupersededBy(_))
    }

    /// Whether a valid file is not used because one that is or may be newer is unusable.
    pub(crate) fn is_held_back(&self, file: FileNumber) -> bool {
        matches!(self.statuses[file], FileStatus::HeldBackBy(_))
    }

    /// Whether the user has set a file aside.
    pub(crate) fn is_set_aside(&self, file: FileNumber) -> bool {
        matches!(
            self.files[file].ignored,
            Some(IgnoreReason::SetAside { .. })
        )
    }

    /// Returns the months that a file may be about. A month can occur more than once.
    pub(crate) fn months_of(&self, file: FileNumber) -> Vec<Month> {
        let file = &self.files[file];
        let mut months: Vec<Month> = file.views().iter().map(|view| view.month).collect();
        months.extend(file.report.header.month);
        months
    }

    /// Returns the notice that says why a file is not used, unless its own findings say that.
    ///
    /// The notice calls other files by what `name_of_path` makes of their paths.
    pub(crate) fn notice_of(
        &self,
        file: FileNumber,
        name_of_path: fn(&str) -> &str,
    ) -> Option<Notice> {
        let input_file = &self.files[file];
        let message = self.statuses[file].message(input_file, |other| {
            FilePath(name_of_path(&self.files[other].report.path).into())
        })?;
        Some(input_file.notice(message))
    }

    /// Says in a few words what became of a file.
    pub(crate) fn describe(&self, file: FileNumber) -> String {
        if let Some(notice) = self.notice_of(file, |path| path) {
            return notice.message();
        }

        let words = if self.is_used(file) {
            "used"
        } else if self.has_finding(file, Rule::FileEdited) {
            "edited since it was fetched"
        } else if self.has_finding(file, Rule::FileLost) {
            "lost from the archive"
        } else {
            "invalid"
        };
        words.into()
    }

    fn has_finding(&self, file: FileNumber, rule: Rule) -> bool {
        let findings = &self.files[file].report.findings;
        findings.iter().any(|finding| finding.rule == rule)
    }

    /// Says what the user can do about an unusable file.
    pub(crate) fn remedy(&self, file: FileNumber) -> String {
        let file = &self.files[file];
        // A stream cannot be set aside, because it has no path.
        if file.source.path().is_none() {
            return "correct the input".into();
        }

        let set_aside = set_aside_help(&file.report.path);
        if file.ignored.is_some() {
            format!("`flextoe fetch` fetches it again; {set_aside}")
        } else {
            set_aside
        }
    }

    /// Returns the findings of a file that is used or should have been, as notices.
    ///
    /// For an unusable file, a notice with the remedy comes first.
    pub(crate) fn notices_on_content(&self, file: FileNumber) -> Vec<Notice> {
        let input_file = &self.files[file];
        if self.is_used(file) {
            return input_file.report.notices();
        }
        if !self.is_unusable(file) {
            return Vec::new();
        }

        let path = FilePath(input_file.report.path.clone());
        let message = if input_file.ignored.is_some() {
            Message::FileDamaged { path }
        } else {
            Message::FileUnusable { path }
        };
        let mut notices = vec![input_file.notice(message)];
        notices.extend(input_file.report.notices());
        notices
    }

    /// Returns the [notices on the content](Self::notices_on_content) of every unusable file.
    pub(crate) fn notices_on_unusable_files(&self) -> Vec<Notice> {
        self.unusable()
            .flat_map(|file| self.notices_on_content(file))
            .collect()
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Dataset")
            .field("revisions", &self.revisions)
            .finish_non_exhaustive()
    }
}

//! Decides which of the files of one view are current.
//!
//! The hub may split a revision over several files, and may issue a month again. Files of one
//! transaction that were made shortly after one another form a *set*. The newest set is current,
//! together with any earlier set of its transaction that has only other series.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};
use std::io::{self, Read};
use std::sync::Arc;

use chrono::{DateTime, Duration, FixedOffset, Utc};
use uuid::Uuid;

use super::file_status::FileStatus;
use super::input_file::{FileNumber, IgnoreReason, InputFile};
use super::parts::{Joined, Overlap, join_parts};
use crate::market::{SeriesKey, View};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;
use crate::support::hash::sha256;
use crate::support::scratch::Extent;
use crate::toe::read::spool::{Entry, Spool};

/// Files of one transaction that follow each other within this time were made together.
const MAX_GAP_IN_SET: Duration = Duration::hours(6);

/// For each view, the files that are of it or may be.
pub(super) type Candidates = BTreeMap<View, Vec<FileNumber>>;

/// Finds the candidates of each view. An invalid file can be a candidate of several.
pub(super) fn candidates_by_view(files: &[InputFile]) -> Candidates {
    let mut by_view = Candidates::new();
    for (number, file) in files.iter().enumerate() {
        if FileStatus::initial(file) == FileStatus::Exempt {
            continue;
        }
        for view in file.views() {
            by_view.entry(view).or_default().push(number);
        }
    }

    // A damaged zip file may have held any revision of the month that it was filed under.
    for (number, file) in files.iter().enumerate() {
        if let Some(IgnoreReason::Damaged { folder_month }) = file.ignored
            && file.views().is_empty()
        {
            for (view, candidates) in &mut by_view {
                if folder_month == Some(view.month) {
                    candidates.push(number);
                }
            }
        }
    }
    by_view
}

/// The files that were picked as one revision.
pub(super) struct Picked {
    /// The files, oldest first.
    pub(super) parts: Vec<FileNumber>,
    /// Where the spool has the list of their joined series.
    pub(super) index: Extent,
}

/// Files of one transaction that were made together, newest first. A set is never empty.
struct FileSet {
    files: Vec<FileNumber>,
}

impl FileSet {
    fn newest(&self) -> FileNumber {
        self.files[0]
    }

    fn oldest(&self) -> FileNumber {
        self.files[self.files.len() - 1]
    }
}

/// The series that a set has.
struct SeriesOfSet {
    newest_file: FileNumber,
    keys: HashSet<SeriesKey>,
}

/// Picks the current revision of one view after another, and records what becomes of each file.
pub(super) struct RevisionPicker<'a> {
    files: &'a [InputFile],
    spool: &'a Spool,
    /// The status of each file.
    pub(super) statuses: Vec<FileStatus>,
    /// The notices about files that were joined.
    pub(super) notices: Vec<Notice>,
    /// For each file, the number of views in which it may still be current.
    views_left: Vec<usize>,
}

impl<'a> RevisionPicker<'a> {
    pub(super) fn new(files: &'a [InputFile], spool: &'a Spool, candidates: &Candidates) -> Self {
        let mut views_left = vec![0; files.len()];
        for &file in candidates.values().flatten() {
            views_left[file] += 1;
        }
        Self {
            files,
            spool,
            statuses: files.iter().map(FileStatus::initial).collect(),
            notices: Vec::new(),
            views_left,
        }
    }

    /// Picks every valid file that is not a copy, each as a revision of its own.
    pub(super) fn pick_all(&mut self, candidates: &[FileNumber]) -> Result<Vec<Picked>> {
        let originals = self.without_copies(candidates)?;

        let mut revisions = Vec::new();
        for file in self.used_oldest_first(originals) {
            revisions.push(Picked {
                parts: vec![file],
                index: self.files[file].index,
            });
        }
        Ok(revisions)
    }

    /// Picks the current revision of a view. Returns `None` if that cannot be used.
    pub(super) fn pick_current(
        &mut self,
        view: View,
        candidates: &[FileNumber],
    ) -> Result<Option<Picked>> {
        let originals = self.without_copies(candidates)?;
        let (dated, undated): (Vec<FileNumber>, Vec<FileNumber>) = originals
            .iter()
            .partition(|&&file| self.created(file).is_some());
        let Some(&newest) = dated.first() else {
            return Ok(None);
        };

        // A file without a creation time blocks the view, unless it is surely older.
        let mut blocker = None;
        for file in undated {
            if self.was_fetched_before_creation_of(file, newest) {
                self.supersede(file, newest);
            } else {
                blocker = Some(file);
            }
        }

        let sets = self.group_into_sets(&dated);
        let current = self.current_files(view, &sets)?;
        if self.statuses[newest].is_unusable() {
            blocker = Some(newest);
        }

        let parts = self.used_oldest_first(current);
        if let Some(blocker) = blocker {
            self.hold_back(&parts, blocker);
            return Ok(None);
        }
        self.join(view, parts)
    }

    /// Joins the current files of a view. Returns `None` if two of them overlap.
    fn join(&mut self, view: View, parts: Vec<FileNumber>) -> Result<Option<Picked>> {
        let index = match join_parts(self.spool, self.files, &parts)? {
            Joined::Whole { index } => index,
            Joined::Overlap(overlap) => {
                self.mark_overlap(&overlap);
                self.hold_back(&parts, overlap.first_file);
                return Ok(None);
            }
        };

        if parts.len() > 1 {
            let message = Message::PartsJoined {
                view,
                parts: parts.iter().map(|&file| self.path(file)).collect(),
            };
            self.notices.push(Notice::new(message).in_month(view.month));
        }
        Ok(Some(Picked { parts, index }))
    }

    /// Returns the files without copies and interrupted downloads, newest first.
    fn without_copies(&mut self, candidates: &[FileNumber]) -> Result<Vec<FileNumber>> {
        let mut candidates = candidates.to_vec();
        candidates.sort_by_key(|&file| preference(&self.files[file]));

        let mut originals = Vec::new();
        for &file in &candidates {
            let whole = candidates
                .iter()
                .find(|&&other| is_truncated_copy(&self.files[file], &self.files[other]));

            if let Some(&whole) = whole {
                self.statuses[file] = FileStatus::TruncatedCopyOf(whole);
            } else if let Some(original) = self.find_original(file, &originals)? {
                self.statuses[file] = FileStatus::CopyOf(original);
            } else {
                originals.push(file);
            }
        }
        Ok(originals)
    }

    /// Returns the first of `originals` that the file is a copy of.
    fn find_original(
        &self,
        file: FileNumber,
        originals: &[FileNumber],
    ) -> Result<Option<FileNumber>> {
        for &original in originals {
            if self.is_copy(file, original)? {
                return Ok(Some(original));
            }
        }
        Ok(None)
    }

    /// Whether two valid files have the same creation time and the same volumes.
    ///
    /// Their bytes may differ, so a copy that an editor has indented anew is still a copy.
    fn is_copy(&self, file: FileNumber, original: FileNumber) -> Result<bool> {
        let are_valid = self.is_valid(file) && self.is_valid(original);
        if !are_valid || self.created(file) != self.created(original) {
            return Ok(false);
        }

        let entries = self.entries_by_key(file)?;
        let original_entries = self.entries_by_key(original)?;
        for (entry, original_entry) in entries.iter().zip(&original_entries) {
            if self.spool.get(entry)? != self.spool.get(original_entry)? {
                return Ok(false);
            }
        }
        Ok(entries.len() == original_entries.len())
    }

    fn entries_by_key(&self, file: FileNumber) -> Result<Vec<Entry>> {
        let mut entries = self.spool.index(self.files[file].index)?;
        entries.sort_by(|a, b| a.key.cmp(&b.key));
        Ok(entries)
    }

    /// Groups files into sets. Both the files and the sets are in order, newest first.
    fn group_into_sets(&self, files: &[FileNumber]) -> Vec<FileSet> {
        let mut sets: Vec<FileSet> = Vec::new();
        for &file in files {
            let own_set = sets.iter_mut().find(|set| {
                self.have_same_transaction(file, set.oldest())
                    && self.was_created_shortly_before(file, set.oldest())
            });
            match own_set {
                Some(set) => set.files.push(file),
                None => sets.push(FileSet { files: vec![file] }),
            }
        }
        sets
    }

    /// Returns the files of the newest set, and of the earlier sets that it does not replace.
    ///
    /// The files of all other sets are marked as superseded.
    fn current_files(&mut self, view: View, sets: &[FileSet]) -> Result<Vec<FileNumber>> {
        let Some((newest_set, earlier_sets)) = sets.split_first() else {
            return Ok(Vec::new());
        };
        let newest = newest_set.newest();
        let mut current = newest_set.files.clone();
        let mut later_series = Vec::new();

        for set in earlier_sets {
            let file = set.newest();
            let Some(replacement) = self.replacement_of(set, newest_set, &mut later_series)? else {
                self.note_parts_far_apart(view, file, newest);
                current.extend(&set.files);
                continue;
            };

            let is_tie = self.created(file) == self.created(newest);
            if is_tie && self.is_valid(file) && self.is_valid(newest) {
                self.statuses[file] = FileStatus::TiedWith(newest);
                self.statuses[newest] = FileStatus::TiedWith(file);
            }

            if is_tie || self.may_be_truncated_part_of(file, newest_set) {
                current.extend(&set.files);
            } else {
                for &superseded in &set.files {
                    self.supersede(superseded, replacement);
                }
            }
        }
        Ok(current)
    }

    /// Returns the later file that would replace a set, or `None` if the set only adds series.
    ///
    /// `later_series` collects the series of the newest transaction's sets, as they are passed.
    fn replacement_of(
        &self,
        set: &FileSet,
        newest_set: &FileSet,
        later_series: &mut Vec<SeriesOfSet>,
    ) -> Result<Option<FileNumber>> {
        if !self.have_same_transaction(set.newest(), newest_set.newest()) {
            return Ok(Some(newest_set.newest()));
        }

        // Most views never get here, so the newest set's series are loaded only now.
        if later_series.is_empty() {
            later_series.push(self.series_of(newest_set)?);
        }
        let own_series = self.series_of(set)?;
        let replacement = later_series
            .iter()
            .find(|later| !later.keys.is_disjoint(&own_series.keys))
            .map(|later| later.newest_file);

        later_series.push(own_series);
        Ok(replacement)
    }

    fn series_of(&self, set: &FileSet) -> Result<SeriesOfSet> {
        let mut keys = HashSet::new();
        for &file in &set.files {
            let entries = self.spool.index(self.files[file].index)?;
            keys.extend(entries.into_iter().map(|entry| entry.key));
        }
        Ok(SeriesOfSet {
            newest_file: set.newest(),
            keys,
        })
    }

    /// Whether a file may be a part of a set that was cut short before its TransactionID.
    fn may_be_truncated_part_of(&self, file: FileNumber, set: &FileSet) -> bool {
        self.files[file].report.header.transaction_id.is_none()
            && self.was_created_shortly_before(file, set.oldest())
    }

    fn note_parts_far_apart(&mut self, view: View, file: FileNumber, newest: FileNumber) {
        let message = Message::PartsFarApart {
            with: self.path(newest),
        };
        let notice = Notice::new(message)
            .in_file(&self.files[file].report.path)
            .in_month(view.month);
        self.notices.push(notice);
    }

    /// Records that a later file replaces this one in one of its views.
    fn supersede(&mut self, file: FileNumber, later: FileNumber) {
        self.views_left[file] -= 1;

        if self.is_valid(file) && self.statuses[later] == FileStatus::Invalid {
            self.statuses[file] = FileStatus::HeldBackBy(later);
        } else if self.views_left[file] == 0 {
            self.statuses[file] = FileStatus::SupersededBy(later);
        }
    }

    /// Records that files which are sound themselves cannot be used because of another.
    fn hold_back(&mut self, files: &[FileNumber], blocker: FileNumber) {
        for &file in files {
            if self.statuses[file] == FileStatus::Used {
                self.statuses[file] = FileStatus::HeldBackBy(blocker);
            }
        }
    }

    /// Marks both files of an overlap as unusable.
    fn mark_overlap(&mut self, overlap: &Overlap) {
        let first = overlap.first_file;
        let second = overlap.second_file;
        let is_tie = self.created(first) == self.created(second);

        for (file, other) in [(first, second), (second, first)] {
            self.statuses[file] = if is_tie {
                FileStatus::TiedWith(other)
            } else {
                FileStatus::Overlaps {
                    with: other,
                    key: overlap.key.clone(),
                    at: overlap.at,
                }
            };
        }
    }

    /// Returns those of the files that are used, oldest first and then by FileID.
    fn used_oldest_first(&self, mut files: Vec<FileNumber>) -> Vec<FileNumber> {
        files.retain(|&file| self.statuses[file] == FileStatus::Used);
        files.sort_by_key(|&file| {
            let header = &self.files[file].report.header;
            (header.created, &header.file_id)
        });
        files
    }

    fn path(&self, file: FileNumber) -> FilePath {
        FilePath(self.files[file].report.path.clone())
    }

    fn is_valid(&self, file: FileNumber) -> bool {
        self.files[file].report.valid
    }

    fn created(&self, file: FileNumber) -> Option<DateTime<FixedOffset>> {
        self.files[file].report.header.created
    }

    /// Returns the file's TransactionID. One that is nil or malformed binds no files together.
    fn transaction(&self, file: FileNumber) -> Option<Uuid> {
        let text = self.files[file].report.header.transaction_id.as_deref()?;
        Uuid::try_parse(text).ok().filter(|id| !id.is_nil())
    }

    fn have_same_transaction(&self, file: FileNumber, other: FileNumber) -> bool {
        let transaction = self.transaction(file);
        transaction.is_some() && transaction == self.transaction(other)
    }

    fn was_created_shortly_before(&self, earlier: FileNumber, later: FileNumber) -> bool {
        match (self.created(earlier), self.created(later)) {
            (Some(earlier), Some(later)) => later - earlier <= MAX_GAP_IN_SET,
            _ => false,
        }
    }

    /// Whether a file had been in the archive for a while when `later` was created.
    ///
    /// Such a file is the older one, even if its own creation time is unknown.
    fn was_fetched_before_creation_of(&self, file: FileNumber, later: FileNumber) -> bool {
        let Some(fetched) = self.files[file].fetched else {
            return false;
        };
        let Some(later_created) = self.created(later) else {
            return false;
        };

        // A creation time that lies after the file's own arrival is wrong, and proves nothing.
        let later_arrived = self.files[later].fetched.unwrap_or_else(Utc::now);
        fetched + MAX_GAP_IN_SET < later_created && later_created <= later_arrived
    }
}

/// The order in which the files of a view are considered. Of several copies, the first is kept.
///
/// So the one that is kept has the hub's own name, if any has.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    newest_first: Reverse<Option<DateTime<FixedOffset>>>,
    is_invalid: bool,
    lacks_toe_name: bool,
    /// Whether the name is not exactly as the hub writes it, as in `NAME (2).xml`.
    has_altered_name: bool,
}

fn preference(file: &InputFile) -> Preference {
    let report = &file.report;
    let hub_name = report.name.as_ref().map(ToString::to_string);
    Preference {
        newest_first: Reverse(report.header.created),
        is_invalid: !report.valid,
        lacks_toe_name: hub_name.is_none(),
        has_altered_name: hub_name != file.source.name,
    }
}

/// Whether an invalid file has the FileID of a valid one in its name, and only its first bytes.
fn is_truncated_copy(file: &InputFile, whole: &InputFile) -> bool {
    !file.report.valid
        && whole.report.valid
        && file.report.name.is_some()
        && file.report.name == whole.report.name
        && file.source.size < whole.source.size
        && starts_with_bytes_of(whole, file).unwrap_or(false)
}

fn starts_with_bytes_of(whole: &InputFile, start: &InputFile) -> io::Result<bool> {
    // Each file is opened with a counter of the bytes read, which is of no use here.
    let start_hash = sha256(start.source.open(&Arc::default())?)?;
    let same_length_of_whole = whole.source.open(&Arc::default())?.take(start.source.size);
    Ok(start_hash == sha256(same_length_of_whole)?)
}

//! Which of the files of one view are current.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::Read;
use std::sync::Arc;

use chrono::{DateTime, Duration, FixedOffset, Utc};
use uuid::Uuid;

use super::file_status::FileStatus;
use super::parts::{self, Joined};
use super::scan::Scanned;
use crate::market::{SeriesKey, View};
use crate::notice::{FilePath, Message, Notice};
use crate::support::error::Result;
use crate::support::hash::sha256;
use crate::support::scratch::Extent;
use crate::toe::read::spool::Spool;

/// Files of one transaction that follow each other within this time were made together.
const SET_GAP: Duration = Duration::hours(6);

/// The files of a revision, oldest first, and the index of their joined series.
pub(super) struct Current {
    pub(super) files: Vec<usize>,
    pub(super) index: Extent,
}

pub(super) struct RevisionPicker<'a> {
    files: &'a [Scanned],
    spool: &'a Spool,
    pub(super) statuses: Vec<FileStatus>,
    pub(super) notices: Vec<Notice>,
    /// In how many views each file may still be current. An invalid file can claim several.
    open_claims: Vec<usize>,
}

impl<'a> RevisionPicker<'a> {
    pub(super) fn new(
        files: &'a [Scanned],
        spool: &'a Spool,
        claims: impl Iterator<Item = usize>,
    ) -> Self {
        let mut open_claims = vec![0; files.len()];
        claims.for_each(|file| open_claims[file] += 1);
        Self {
            files,
            spool,
            statuses: files.iter().map(FileStatus::at_first).collect(),
            notices: Vec::new(),
            open_claims,
        }
    }

    /// Every valid file that is no copy, as a revision of its own.
    pub(super) fn pick_all(&mut self, members: &[usize]) -> Result<Vec<Current>> {
        let distinct = self.distinct(members)?;
        let each = |file: usize| Current {
            files: vec![file],
            index: self.files[file].index,
        };
        Ok(self
            .used_oldest_first(distinct)
            .into_iter()
            .map(each)
            .collect())
    }

    /// The current revision among the files that claim `view`, if it can be used.
    pub(super) fn pick(&mut self, view: View, members: &[usize]) -> Result<Option<Current>> {
        let distinct = self.distinct(members)?;
        let (dated, undated): (Vec<usize>, Vec<usize>) = distinct
            .iter()
            .partition(|&&file| self.created(file).is_some());
        let Some(&newest) = dated.first() else {
            return Ok(None);
        };
        let mut blocker = None;
        for file in undated {
            if self.was_fetched_before(file, newest) {
                self.supersede(file, newest);
            } else {
                blocker = Some(file);
            }
        }
        let current = self.current_files(view, &self.sets(&dated))?;
        if self.statuses[newest].is_unusable() {
            blocker = Some(newest);
        }
        let files = self.used_oldest_first(current);
        if blocker.is_none() {
            let indexes: Vec<(usize, Extent)> = files
                .iter()
                .map(|&file| (file, self.files[file].index))
                .collect();
            match parts::join(self.spool, &indexes)? {
                Joined::Whole(index) => {
                    if files.len() > 1 {
                        let parts = files.iter().map(|&file| self.path(file)).collect();
                        self.notices.push(
                            Notice::new(Message::PartsJoined { view, parts }).in_month(view.month),
                        );
                    }
                    return Ok(Some(Current { files, index }));
                }
                Joined::Overlap {
                    files: [one, other],
                    key,
                    at,
                } => {
                    for (file, with) in [(one, other), (other, one)] {
                        self.statuses[file] = if self.created(one) == self.created(other) {
                            FileStatus::TiedWith(with)
                        } else {
                            FileStatus::Overlaps(with, key.clone(), at)
                        };
                    }
                    blocker = Some(one);
                }
            }
        }
        for file in files {
            if let (FileStatus::Used, Some(blocker)) = (&self.statuses[file], blocker) {
                self.statuses[file] = FileStatus::HeldBackBy(blocker);
            }
        }
        Ok(None)
    }

    /// The newest set, and any earlier ones of its transaction that add to it. The others are superseded.
    fn current_files(&mut self, view: View, sets: &[Vec<usize>]) -> Result<Vec<usize>> {
        let Some((newest_set, earlier_sets @ [_, ..])) = sets.split_first() else {
            return Ok(sets.concat());
        };
        let (newest, mut current) = (newest_set[0], newest_set.clone());
        let oldest_part = newest_set[newest_set.len() - 1];
        let mut later_series: Vec<(usize, HashSet<SeriesKey>)> = Vec::new();
        for set in earlier_sets {
            let file = set[0];
            let mut replaced_by = Some(newest);
            if self.transaction(file).is_some()
                && self.transaction(file) == self.transaction(newest)
            {
                if later_series.is_empty() {
                    later_series.push((newest, self.keys(newest_set)?));
                }
                let keys = self.keys(set)?;
                replaced_by = later_series
                    .iter()
                    .find(|(_, theirs)| !theirs.is_disjoint(&keys))
                    .map(|(later, _)| *later);
                later_series.push((file, keys));
            }
            let is_tie = self.created(file) == self.created(newest);
            // A file that was cut short before its TransactionID may be one of the parts.
            let may_be_a_part = self.files[file].report.header.transaction_id.is_none()
                && self.follows_soon(file, oldest_part);
            match replaced_by {
                None => {
                    let notice = Notice::new(Message::PartsFarApart {
                        with: self.path(newest),
                    });
                    self.notices
                        .push(notice.in_file(self.path(file).0).in_month(view.month));
                    current.extend(set);
                }
                Some(_)
                    if is_tie
                        && self.files[file].report.valid
                        && self.files[newest].report.valid =>
                {
                    (self.statuses[file], self.statuses[newest]) =
                        (FileStatus::TiedWith(newest), FileStatus::TiedWith(file));
                    current.extend(set);
                }
                Some(_) if is_tie || may_be_a_part => current.extend(set),
                Some(later) => set.iter().for_each(|&file| self.supersede(file, later)),
            }
        }
        Ok(current)
    }

    fn supersede(&mut self, file: usize, later: usize) {
        self.open_claims[file] -= 1;
        if self.files[file].report.valid && self.statuses[later] == FileStatus::Invalid {
            self.statuses[file] = FileStatus::HeldBackBy(later);
        } else if self.open_claims[file] == 0 {
            self.statuses[file] = FileStatus::SupersededBy(later);
        }
    }

    /// Groups files, given newest first, into those that were made together.
    fn sets(&self, files: &[usize]) -> Vec<Vec<usize>> {
        let mut sets: Vec<Vec<usize>> = Vec::new();
        for &file in files {
            let is_its_set = |set: &&mut Vec<usize>| {
                let later = set[set.len() - 1];
                self.transaction(file).is_some()
                    && self.transaction(file) == self.transaction(later)
                    && self.follows_soon(file, later)
            };
            match sets.iter_mut().find(is_its_set) {
                Some(set) => set.push(file),
                None => sets.push(vec![file]),
            }
        }
        sets
    }

    /// The files without copies and cut-off downloads, newest first.
    fn distinct(&mut self, members: &[usize]) -> Result<Vec<usize>> {
        let mut members = members.to_vec();
        // Among copies, the one under the hub's own name is kept.
        members.sort_by_key(|&file| {
            let Scanned { report, source, .. } = &self.files[file];
            let has_plain_name = report.name.as_ref().map(ToString::to_string) == source.name;
            (
                Reverse(report.header.created),
                !report.valid,
                report.name.is_none(),
                !has_plain_name,
            )
        });
        let mut distinct: Vec<usize> = Vec::new();
        'files: for &file in &members {
            if let Some(&whole) = members.iter().find(|&&whole| self.is_start_of(file, whole)) {
                self.statuses[file] = FileStatus::StartOf(whole);
                continue;
            }
            for &original in &distinct {
                if self.is_copy(file, original)? {
                    self.statuses[file] = FileStatus::CopyOf(original);
                    continue 'files;
                }
            }
            distinct.push(file);
        }
        Ok(distinct)
    }

    fn used_oldest_first(&self, mut files: Vec<usize>) -> Vec<usize> {
        files.retain(|&file| self.statuses[file] == FileStatus::Used);
        files.sort_by_key(|&file| (self.created(file), &self.files[file].report.header.file_id));
        files
    }

    fn path(&self, file: usize) -> FilePath {
        FilePath(self.files[file].report.path.clone())
    }

    fn created(&self, file: usize) -> Option<DateTime<FixedOffset>> {
        self.files[file].report.header.created
    }

    /// A nil or malformed TransactionID makes no set.
    fn transaction(&self, file: usize) -> Option<Uuid> {
        Uuid::try_parse(self.files[file].report.header.transaction_id.as_deref()?)
            .ok()
            .filter(|id| !id.is_nil())
    }

    fn follows_soon(&self, earlier: usize, later: usize) -> bool {
        self.created(earlier)
            .zip(self.created(later))
            .is_some_and(|(earlier, later)| later - earlier <= SET_GAP)
    }

    /// A file of unknown age cannot be newer than one that was only made after it had been fetched.
    fn was_fetched_before(&self, file: usize, later: usize) -> bool {
        let (Some(fetched), Some(created)) = (self.files[file].fetched, self.created(later)) else {
            return false;
        };
        fetched + SET_GAP < created && created <= self.files[later].fetched.unwrap_or_else(Utc::now)
    }

    /// Whether an invalid file has the FileID of a valid one, and only the first of its bytes.
    fn is_start_of(&self, file: usize, whole: usize) -> bool {
        let [part, whole] = [file, whole].map(|file| &self.files[file]);
        let open = |file: &Scanned| file.source.open(&Arc::default());
        let same_bytes = || {
            Ok::<bool, std::io::Error>(
                sha256(open(part)?)? == sha256(open(whole)?.take(part.source.size))?,
            )
        };
        !part.report.valid
            && whole.report.valid
            && part.report.name.is_some()
            && part.report.name == whole.report.name
            && part.source.size < whole.source.size
            && same_bytes().unwrap_or(false)
    }

    fn keys(&self, files: &[usize]) -> Result<HashSet<SeriesKey>> {
        let mut keys = HashSet::new();
        for &file in files {
            keys.extend(
                self.spool
                    .index(self.files[file].index)?
                    .into_iter()
                    .map(|entry| entry.key),
            );
        }
        Ok(keys)
    }

    /// Volumes are compared rather than bytes, so a copy that an editor re-indented is still a copy.
    fn is_copy(&self, a: usize, b: usize) -> Result<bool> {
        if !self.files[a].report.valid
            || !self.files[b].report.valid
            || self.created(a) != self.created(b)
        {
            return Ok(false);
        }
        let (mut ours, mut theirs) = (
            self.spool.index(self.files[a].index)?,
            self.spool.index(self.files[b].index)?,
        );
        ours.sort_by(|a, b| a.key.cmp(&b.key));
        theirs.sort_by(|a, b| a.key.cmp(&b.key));
        for (our, their) in ours.iter().zip(&theirs) {
            if self.spool.get(our)? != self.spool.get(their)? {
                return Ok(false);
            }
        }
        Ok(ours.len() == theirs.len())
    }
}

//! Which of the files of one view are current.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::io::Read;
use std::sync::Arc;

use super::manifest::sha256;
use super::scan::Scanned;
use super::spool::Spool;
use crate::market::{SeriesKey, View};
use crate::support::error::Result;
use crate::support::text::fold;

/// What became of a file. The numbers are those of other files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fate {
    Used,
    CopyOf(usize),
    /// An interrupted copy of a valid file.
    StartOf(usize),
    SupersededBy(usize),
    Invalid,
    /// It was created at the same instant as another, with other content.
    TiedWith(usize),
    /// It is valid, but a file that is or may be newer is unusable. There is no falling back.
    HeldBackBy(usize),
    /// It has no series and no name to tell its month by.
    Empty,
}

pub(crate) struct Judge<'a> {
    pub(crate) files: &'a [Scanned],
    pub(crate) spool: &'a Spool,
    pub(crate) all_revisions: bool,
}

impl Judge<'_> {
    /// Sets the fate of the files that claim `view`. They start as used if valid, else as invalid.
    pub(crate) fn judge(&self, view: View, mut members: Vec<usize>, fates: &mut [Fate]) -> Result<()> {
        let report = |file: usize| &self.files[file].report;
        for file in members.clone().into_iter().filter(|&file| !report(file).valid) {
            if let Some(&whole) =
                members.iter().find(|&&whole| report(whole).valid && self.is_start_of(file, whole))
            {
                fates[file] = Fate::StartOf(whole);
                members.retain(|&member| member != file);
            }
        }
        // An unknown creation time may be the latest. Among copies, the one under the hub's own name is kept.
        members.sort_by_key(|&file| {
            let plain_name =
                report(file).name.as_ref().map(ToString::to_string) == self.files[file].source.name;
            (
                report(file).header.created.map(Reverse),
                !report(file).valid,
                report(file).name.is_none(),
                !plain_name,
            )
        });
        let (valid, invalid): (Vec<usize>, Vec<usize>) =
            members.iter().partition(|&&file| report(file).valid);
        let distinct = self.without_copies(&valid, fates)?;
        let (Some(&newest), false) = (members.first(), self.all_revisions) else { return Ok(()) };
        if members.len() == 1 {
            return Ok(());
        }
        let parts = if report(newest).valid { self.parts(&distinct, fates)? } else { Vec::new() };
        let latest = members.iter().copied().find(|&file| report(file).header.created.is_some());
        for &file in &invalid {
            let older = |latest: &usize| {
                report(file)
                    .header
                    .created
                    .is_some_and(|created| Some(created) < report(*latest).header.created)
            };
            // A file that only its name puts here is judged where its content belongs.
            let belongs = report(file).header.view().is_none_or(|own| own == view);
            if let Some(latest) = latest.filter(older).filter(|_| belongs) {
                let keys = self.keys(file)?;
                let rivals =
                    || parts.iter().filter(|(_, theirs)| !theirs.is_disjoint(&keys)).map(|(rival, _)| *rival);
                if !self.same_transaction(file, latest) || rivals().any(|rival| older(&rival)) {
                    fates[file] = Fate::SupersededBy(latest);
                } else {
                    // It may be a current part, so an older file with its series cannot stand in for it.
                    rivals().for_each(|rival| fates[rival] = Fate::HeldBackBy(file));
                }
            }
        }
        let tied = members.iter().copied().find(|&file| matches!(fates[file], Fate::TiedWith(_)));
        if let Some(blocker) = Some(newest).filter(|&file| !report(file).valid).or(tied) {
            for file in distinct {
                if fates[file] == Fate::Used {
                    fates[file] = Fate::HeldBackBy(blocker);
                }
            }
        }
        Ok(())
    }

    fn without_copies(&self, valid: &[usize], fates: &mut [Fate]) -> Result<Vec<usize>> {
        let mut distinct: Vec<usize> = Vec::new();
        'files: for &file in valid {
            for &original in distinct.iter().filter(|&&original| self.same_instant(file, original)) {
                if self.same_volumes(file, original)? {
                    fates[file] = Fate::CopyOf(original);
                    continue 'files;
                }
            }
            distinct.push(file);
        }
        Ok(distinct)
    }

    /// Keeps the newest file and its other parts, newest first. Gives the series of each file of its transaction.
    fn parts(&self, distinct: &[usize], fates: &mut [Fate]) -> Result<Vec<(usize, HashSet<SeriesKey>)>> {
        let Some((&newest, others)) = distinct.split_first() else { return Ok(Vec::new()) };
        let mut seen = vec![(newest, self.keys(newest)?)];
        for &file in others {
            // A later file without series withdraws the volumes; it is no part to add them to.
            let withdrawn = seen[0].1.is_empty() && !self.same_instant(file, newest);
            let rival = if self.same_transaction(file, newest) && !withdrawn {
                let keys = self.keys(file)?;
                let rival =
                    seen.iter().find(|(_, theirs)| !theirs.is_disjoint(&keys)).map(|(rival, _)| *rival);
                seen.push((file, keys));
                rival
            } else {
                Some(newest)
            };
            match rival {
                Some(rival)
                    if self.same_instant(file, rival) && !matches!(fates[rival], Fate::SupersededBy(_)) =>
                {
                    (fates[file], fates[rival]) = (Fate::TiedWith(rival), Fate::TiedWith(file));
                }
                Some(rival) => fates[file] = Fate::SupersededBy(rival),
                None => {}
            }
        }
        Ok(seen)
    }

    /// Whether a file has the FileID of another, and only the first of its bytes.
    fn is_start_of(&self, file: usize, whole: usize) -> bool {
        let [part, whole] = [file, whole].map(|file| &self.files[file]);
        let open = |file: &Scanned| file.source.open(&Arc::default());
        let hashes = || {
            Ok::<bool, std::io::Error>(sha256(open(part)?)? == sha256(open(whole)?.take(part.source.size))?)
        };
        part.report.name.is_some()
            && part.report.name == whole.report.name
            && part.source.size < whole.source.size
            && hashes().unwrap_or(false)
    }

    fn same_instant(&self, a: usize, b: usize) -> bool {
        self.files[a].report.header.created == self.files[b].report.header.created
    }

    fn same_transaction(&self, a: usize, b: usize) -> bool {
        let id = |file: usize| self.files[file].report.header.transaction_id.as_deref().map(fold);
        id(a).is_some() && id(a) == id(b)
    }

    fn keys(&self, file: usize) -> Result<HashSet<SeriesKey>> {
        Ok(self.spool.index(self.files[file].index)?.into_iter().map(|entry| entry.key).collect())
    }

    /// Volumes are compared rather than bytes, so a copy that an editor re-indented is still a copy.
    fn same_volumes(&self, a: usize, b: usize) -> Result<bool> {
        let (mut ours, mut theirs) =
            (self.spool.index(self.files[a].index)?, self.spool.index(self.files[b].index)?);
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

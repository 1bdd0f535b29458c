//! Rebuilds the revisions that were current at an earlier run, to compare them with today's.

use super::dataset::Dataset;
use super::input_file::{FileNumber, InputFile};
use super::parts::{Joined, join_parts};
use super::revision::{Part, Revision};
use crate::market::View;
use crate::support::error::Result;
use crate::support::text::{file_name, join};

impl Dataset {
    /// Returns these views as they were when the files with these SHA-256s were current.
    ///
    /// A view is left out if one of those files is gone, or if it has no current revision. The
    /// result has only revisions: it knows of no files and has no notices.
    pub(crate) fn as_before(&self, hashes_by_view: &[(View, Vec<String>)]) -> Result<Self> {
        let mut revisions = Vec::new();
        for (view, hashes) in hashes_by_view {
            revisions.extend(self.earlier_revision(*view, hashes)?);
        }
        Ok(self.with_revisions(revisions))
    }

    fn earlier_revision(&self, view: View, hashes: &[String]) -> Result<Option<Revision>> {
        let Some(current) = self.revision(view) else {
            return Ok(None);
        };
        if hashes.is_empty() {
            return Ok(None);
        }

        let mut numbers = Vec::new();
        for hash in hashes {
            match self.find_valid_file(view, hash) {
                Some(number) => numbers.push(number),
                None => return Ok(None),
            }
        }
        let Joined::Whole { index } = join_parts(&current.spool, &self.files, &numbers)? else {
            return Ok(None);
        };

        let files: Vec<&InputFile> = numbers.iter().map(|&number| &self.files[number]).collect();
        let names = files.iter().map(|file| file_name(&file.report.path));
        Ok(Some(Revision {
            index,
            label: join(names, " + ").into(),
            parts: files.into_iter().map(Part::of).collect(),
            ..current.clone()
        }))
    }

    fn find_valid_file(&self, view: View, sha256: &str) -> Option<FileNumber> {
        self.files.iter().position(|file| {
            file.report.valid
                && file.views() == [view]
                && file.sha256().is_ok_and(|hash| hash == sha256)
        })
    }
}

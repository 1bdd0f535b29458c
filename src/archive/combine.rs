//! Revisions that no single file has: a part of one, or several together.

use super::revision::Revision;
use crate::market::SeriesKey;
use crate::support::error::Result;
use crate::toe::read::spool::IndexWriter;

impl Revision {
    /// Returns this revision with only the series that `is_kept` chooses.
    pub(crate) fn with_only(&self, is_kept: impl Fn(&SeriesKey) -> bool) -> Result<Self> {
        let mut index = IndexWriter::default();
        for entry in self.all_entries()? {
            if is_kept(&entry.key) {
                index.push(&entry);
            }
        }

        Ok(Self {
            index: self.spool.put_index(index)?,
            ..self.clone()
        })
    }

    /// Returns this revision with the series of another receiver's file of the same type.
    ///
    /// The two have no series in common, because each series names its receiver.
    pub(crate) fn together_with(&self, other: &Self) -> Result<Self> {
        let mut index = IndexWriter::default();
        for revision in [self, other] {
            for entry in revision.all_entries()? {
                index.push(&entry);
            }
        }

        let mut together = self.clone();
        together.index = self.spool.put_index(index)?;
        together.label = format!("{} + {}", self.label, other.label).into();
        together.other_receivers.push(other.view.receiver);
        Ok(together)
    }
}

//! The current volumes of one view.

use std::sync::Arc;

use chrono::{DateTime, FixedOffset};

use super::input_file::InputFile;
use crate::market::{EnterpriseNumber, Filter, Series, View};
use crate::support::error::Result;
use crate::support::scratch::Extent;
use crate::toe::Header;
use crate::toe::read::spool::{Entry, Spool};

/// The current volumes of one [`View`]. They come from one file, or from the parts into which
/// the hub has split them.
#[derive(Debug, Clone)]
pub struct Revision {
    pub(super) view: View,
    /// Where several BRPs' shares are added up, these are the receivers beside that of `view`.
    pub(crate) other_receivers: Vec<EnterpriseNumber>,
    /// The revision's files, oldest first.
    pub(crate) parts: Vec<Part>,
    /// Where the spool has the list of the joined series of all parts.
    pub(super) index: Extent,
    /// The names of the revision's files, for messages.
    pub(crate) label: Arc<str>,
    pub(super) spool: Arc<Spool>,
    pub(super) filter: Arc<Filter>,
}

/// One file of a revision.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub(crate) header: Header,
    /// Where the spool has the list of this file's own series.
    index: Extent,
}

impl Part {
    pub(super) fn of(file: &InputFile) -> Self {
        Self {
            header: file.report.header.clone(),
            index: file.index,
        }
    }
}

impl Revision {
    /// Returns the file type, the receiver and the month of these volumes.
    pub fn view(&self) -> View {
        self.view
    }

    /// Returns the series that pass the filter, in the order of the file.
    ///
    /// # Errors
    /// Fails if the dataset's temporary file cannot be read.
    pub fn series(&self) -> Result<impl Iterator<Item = Result<Series>> + '_> {
        let entries = self.filtered_entries(self.index)?;
        Ok(entries.map(|entry| self.load(&entry?)))
    }

    /// Returns when the newest part was created.
    pub(crate) fn created(&self) -> Option<DateTime<FixedOffset>> {
        self.parts
            .iter()
            .filter_map(|part| part.header.created)
            .max()
    }

    /// Whether no series passes the filter.
    pub(crate) fn is_empty(&self) -> Result<bool> {
        Ok(self.filtered_entries(self.index)?.next().is_none())
    }

    /// Returns an entry for each series that passes the filter.
    ///
    /// An entry has the series' key. [`load`](Self::load) gets its volumes.
    pub(crate) fn entries(&self) -> Result<Vec<Entry>> {
        self.filtered_entries(self.index)?.collect()
    }

    /// Returns an entry for each series, including those outside the filter.
    pub(crate) fn all_entries(&self) -> Result<Vec<Entry>> {
        self.spool.index(self.index)
    }

    /// Returns an entry for each series of one part that passes the filter.
    pub(crate) fn entries_of_part(
        &self,
        part: &Part,
    ) -> Result<impl Iterator<Item = Result<Entry>> + use<'_>> {
        self.filtered_entries(part.index)
    }

    /// Reads the series of an entry from the spool.
    pub(crate) fn load(&self, entry: &Entry) -> Result<Series> {
        self.spool.get(entry)
    }

    fn filtered_entries(&self, index: Extent) -> Result<impl Iterator<Item = Result<Entry>> + '_> {
        let entries = self.spool.entries(index)?;
        Ok(entries.filter(|entry| match entry {
            Ok(entry) => self.filter.keeps(&entry.key),
            Err(_) => true,
        }))
    }
}

//! A price index as the contracts file describes it: where its prices are, and how to read them.

use std::path::PathBuf;

use crate::prices::{PriceOptions, Service};
use crate::support::error::{Error, Result};
use crate::support::text::quote;
use crate::table::read::TableFiles;

/// The position of an index among those of a contracts file, in the order of their names.
pub(crate) type IndexNumber = usize;

/// A folder of prices is searched for these kinds of file, as well as for tables.
pub(crate) const OTHER_EXTENSIONS: &[&str] = &["xml", "zip", "json"];

/// A month's mean price is rounded to at most this many decimals.
pub(crate) const MOST_MEAN_DECIMALS: u32 = 10;

/// One `[index.NAME]` section of the contracts file.
#[derive(Debug)]
pub(crate) struct IndexTerms {
    pub(crate) name: String,
    /// The file and the line on which the section begins.
    pub(super) place: String,
    /// The files and folders that hold its prices.
    pub(crate) paths: Vec<PathBuf>,
    /// The service from which its prices are fetched, into the first of `paths`.
    pub(crate) service: Option<Service>,
    pub(crate) options: PriceOptions,
    /// If this is set, the index is each month's mean price, rounded to this many decimals.
    pub(crate) mean_decimals: Option<u32>,
    /// Whether any contract refers to it.
    pub(super) is_used: bool,
}

impl IndexTerms {
    /// Finds its price files. An index that no contract uses has none.
    pub(crate) fn files(&self) -> Result<TableFiles> {
        TableFiles::find(self.paths_to_search(), OTHER_EXTENSIONS)
            .map_err(|error| self.locate(error))
    }

    fn paths_to_search(&self) -> &[PathBuf] {
        if !self.is_used {
            return &[];
        }

        // A service's folder is made by the first fetch, so it may be absent.
        if self.service.is_some()
            && let Some((folder, others)) = self.paths.split_first()
            && !folder.exists()
        {
            return others;
        }
        &self.paths
    }

    /// Adds the name and the place of this index to an error.
    pub(super) fn locate(&self, error: Error) -> Error {
        error.at(format!("index {} ({})", quote(&self.name), self.place))
    }
}

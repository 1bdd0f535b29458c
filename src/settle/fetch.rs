//! Fetching prices into the folders of the indexes that have a `source`.

use std::path::Path;

use super::reader::ContractsFile;
use crate::market::Month;
use crate::notice::Notice;
use crate::prices::services::{IndexFolder, PriceServices};
use crate::support::error::{Error, Result};

/// Fetches these months' prices for every index in a contracts file that has a `source`.
///
/// The notices name the months that are incomplete, and those that failed.
///
/// # Errors
/// The contracts file cannot be read, or has no such index.
pub fn fetch_prices(
    contracts: impl AsRef<Path>,
    months: &[Month],
    services: &PriceServices,
) -> Result<Vec<Notice>> {
    let path = contracts.as_ref();
    let file = ContractsFile::read(path)?;
    if !file.has_sources() {
        let message = format!("no index in {} has a source", path.display());
        let help = "give one `source = \"entsoe\"` or `source = \"elia\"`";
        return Err(Error::input(message).help(help));
    }
    Ok(file.fetch_prices(months, services))
}

impl ContractsFile {
    /// Fetches these months' prices for every index that has a `source`. A failure is a notice.
    pub(crate) fn fetch_prices(&self, months: &[Month], services: &PriceServices) -> Vec<Notice> {
        let mut notices = Vec::new();
        for index in &self.indexes {
            if let Some(service) = index.service
                && let Some(path) = index.paths.first()
            {
                let folder = IndexFolder {
                    name: &index.name,
                    path,
                    service,
                    options: &index.options,
                };
                notices.extend(folder.fetch(months, services));
            }
        }
        notices
    }
}

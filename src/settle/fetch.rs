//! Filling the folders of the indexes that have a `source`.

use std::path::Path;

use super::contracts_file::ContractsFile;
use crate::market::Month;
use crate::notice::Notice;
use crate::prices::services::{Folder, PriceServices};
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
    let file = ContractsFile::read(contracts.as_ref())?;
    if !file.has_sources() {
        return Err(Error::input(format!(
            "no index in {} has a source",
            contracts.as_ref().display()
        ))
        .help("give one `source = \"entsoe\"` or `source = \"elia\"`"));
    }
    Ok(file.fetch_prices(months, services))
}

impl ContractsFile {
    pub(crate) fn fetch_prices(&self, months: &[Month], services: &PriceServices) -> Vec<Notice> {
        let folders = self.indexes.iter().filter_map(|index| {
            Some(Folder {
                name: &index.name,
                path: index.named.first()?,
                service: index.service?,
                options: &index.options,
            })
        });
        folders
            .flat_map(|folder| folder.fetch(months, services))
            .collect()
    }
}

//! What the monthly job is given.

use std::path::PathBuf;

use crate::archive::LoadOptions;
use crate::market::{EnterpriseNumber, Power};
use crate::notice::Language;
use crate::support::hash::Fingerprint;
use crate::table::{Names, TableOptions};

/// Choices for [`close`](crate::close()). A step whose input is not given is not done.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CloseOptions {
    /// How to read the ToE files, and which of their volumes to use.
    pub load: LoadOptions,
    /// The contracts to price the volumes under.
    pub contracts: Option<PathBuf>,
    /// Own books to compare with: files and folders.
    pub books: Vec<PathBuf>,
    /// How to read them.
    pub books_options: TableOptions,
    /// Invoices to check: tables, e-invoices and folders.
    pub invoices: Vec<PathBuf>,
    /// How to read those that are tables.
    pub invoices_options: TableOptions,
    /// The language of pages and dispute sheets.
    pub language: Language,
    /// With these, the indexes that have a source first get their prices.
    #[cfg(feature = "price-services")]
    pub price_services: Option<crate::prices::services::PriceServices>,
    /// How much two sides may differ in a quarter-hour.
    pub tolerance: Power,
    /// Write CSV with semicolons and decimal commas.
    pub excel_csv: bool,
    /// An archive to bring up to date first. It is read beside the paths given.
    #[cfg(feature = "sftp")]
    pub fetch: Option<(PathBuf, crate::hub::FetchOptions)>,
    pub(crate) names: Names,
    /// The file that these choices come from, for the record.
    pub(crate) settings: Option<PathBuf>,
}

impl CloseOptions {
    /// A digest of this flextoe, and of the choices that decide the volumes.
    pub(super) fn volumes_fingerprint(&self) -> Fingerprint {
        Fingerprint::default()
            .add(&(
                env!("CARGO_PKG_VERSION"),
                env!("SOURCE_DIGEST"),
                cfg!(feature = "parquet"),
                cfg!(feature = "xlsx"),
            ))
            .add(&(format!("{:?}", self.load), self.excel_csv))
            .clone()
    }

    /// The same for all results.
    pub(super) fn fingerprint(&self) -> Fingerprint {
        let Self {
            books,
            books_options,
            invoices,
            invoices_options,
            language,
            tolerance,
            names,
            ..
        } = self;
        self.volumes_fingerprint()
            .add(&format!(
                "{:?}",
                (
                    books,
                    books_options,
                    invoices,
                    invoices_options,
                    language,
                    tolerance,
                    names
                )
            ))
            .clone()
    }
    /// Sets the name under which people see a party.
    pub fn set_name(&mut self, party: EnterpriseNumber, name: impl Into<String>) {
        self.names.insert(party, name.into());
    }
}

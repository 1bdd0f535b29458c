//! What the monthly job is given.

use std::path::PathBuf;

use crate::archive::LoadOptions;
use crate::market::{EnterpriseNumber, Power};
use crate::table::{Names, TableOptions};

/// Choices for [`close`](crate::close()). A step whose input is not given is not done.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CloseOptions {
    /// How to read the ToE files, and which of their volumes to use.
    pub load: LoadOptions,
    /// The contracts to price the volumes under.
    pub contracts: Option<PathBuf>,
    /// Own books to compare with.
    pub books: Vec<PathBuf>,
    /// How to read them.
    pub books_options: TableOptions,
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
    /// Sets the name under which people see a party.
    pub fn set_name(&mut self, party: EnterpriseNumber, name: impl Into<String>) {
        self.names.insert(party, name.into());
    }
}

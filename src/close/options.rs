//! What the monthly job is given.

use std::collections::BTreeMap;
use std::path::PathBuf;

use chrono::NaiveDate;

use crate::archive::LoadOptions;
#[cfg(feature = "sftp")]
use crate::hub::FetchOptions;
use crate::market::calendar::today;
use crate::market::{EnterpriseNumber, Month, Power};
use crate::notice::Language;
#[cfg(feature = "price-services")]
use crate::prices::services::PriceServices;
use crate::table::{Frame, Names, TableOptions};

/// The choices for [`close`](crate::close()). A step whose input is not given is skipped.
// A new option that changes a result must also go into a digest in `unchanged/options.rs`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct CloseOptions {
    /// How to read the ToE files, and which of their volumes to use.
    pub load: LoadOptions,
    /// The desk's own enterprise numbers. Without any, they are inferred from the files once, and
    /// the results folder remembers them.
    pub we: Vec<EnterpriseNumber>,
    /// The date by which to judge what is overdue. The default is today in Brussels.
    pub today: Option<NaiveDate>,
    /// The file of contracts to price the volumes under.
    pub contracts: Option<PathBuf>,
    /// The files and folders of your own books, to compare the volumes with.
    pub books: Vec<PathBuf>,
    /// How to read the books.
    pub books_options: TableOptions,
    /// The invoices to check. Each path is a table, an e-invoice, or a folder of those.
    pub invoices: Vec<PathBuf>,
    /// How to read the invoices that are tables.
    pub invoices_options: TableOptions,
    /// The month of each e-invoice that does not state one, as under `[invoices.months]`.
    pub invoice_months: BTreeMap<String, Month>,
    /// The language of pages and dispute sheets.
    pub language: Language,
    /// If these are given, the job first fetches the prices of the indexes that have a source.
    #[cfg(feature = "price-services")]
    pub price_services: Option<PriceServices>,
    /// How much two sides may differ in a quarter-hour.
    pub tolerance: Power,
    /// Whether to write CSV with semicolons and decimal commas.
    pub excel_csv: bool,
    /// An archive to bring up to date first, and how. The job reads it beside the paths given.
    #[cfg(feature = "sftp")]
    pub fetch: Option<(PathBuf, FetchOptions)>,
    /// The books that a program has handed over.
    pub(crate) books_frames: Vec<Frame>,
    /// The invoices that a program has handed over.
    pub(crate) invoices_frames: Vec<Frame>,
    /// The names under which people see the parties.
    pub(crate) names: Names,
    /// The file that these choices come from, which `run.json` lists among the inputs.
    pub(crate) settings: Option<PathBuf>,
    /// Whether to work out unchanged months too, if the cache lacks what the pages show of them.
    #[cfg(feature = "web")]
    pub(crate) is_for_pages: bool,
}

impl CloseOptions {
    /// Sets the name under which people see a party.
    pub fn set_name(&mut self, party: EnterpriseNumber, name: impl Into<String>) {
        self.names.insert(party, name.into());
    }

    /// Returns the date by which to judge what is overdue.
    pub(super) fn date(&self) -> NaiveDate {
        self.today.unwrap_or_else(today)
    }
}

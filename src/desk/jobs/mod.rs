//! The desk's methods, with a file for each job and its options. Start at `run.rs`.

mod accounts;
mod bill;
mod convert;
mod diff;
#[cfg(feature = "sftp")]
mod fetch;
#[cfg(feature = "meter")]
mod fluvius;
#[cfg(feature = "web")]
mod for_pages;
mod generate;
mod history;
mod inspect;
mod invoices;
#[cfg(feature = "mail")]
mod mail;
#[cfg(feature = "meter")]
mod meter_store;
#[cfg(feature = "meter")]
mod meter_vendors;
mod notices;
#[cfg(feature = "price-services")]
mod prices;
mod reconcile;
mod report;
mod run;
mod set_aside;
mod settle;
mod status;
mod summary;
mod validate;

pub use bill::{BillOptions, Billing};
pub use convert::{ConvertOptions, PartitionOptions};
pub use diff::{Corrections, RevisionDiff};
#[cfg(feature = "sftp")]
pub use fetch::FetchedFiles;
pub use generate::GenerateOptions;
#[cfg(feature = "web")]
pub(super) use inspect::TableReading;
pub use inspect::{InspectOptions, TableInspection};
pub use invoices::{CheckInvoicesOptions, InvoiceComparison};
#[cfg(feature = "meter")]
pub use meter_store::ImportReport;
#[cfg(feature = "price-services")]
pub use prices::FetchPricesOptions;
pub use reconcile::{CompareOptions, Differences};
pub use report::{ReportOptions, ReportPage};
pub use run::RunOptions;
pub use settle::Settlement;
pub use status::StatusOptions;
pub use summary::SummaryOptions;
pub use validate::Validation;

//! Reads, validates, converts, reconciles and prices Belgium's Transfer of Energy (ToE) files.
//!
//! Volumes and money are exact, and no input makes it panic. The ToE format is reconstructed from
//! the diagrams of Synergrid C8-05, and nothing has run against the real hub or the meter vendors.
//!
//! # A desk
//! Start at [`Desk`]. It is made from [`Settings`], has a method for each job of the `flextoe`
//! command, and never prints. Here it does the monthly job.
//! ```
//! use flextoe::{Desk, RunOptions, Settings, ToeFiles, Verdict};
//!
//! let results = tempfile::tempdir().unwrap();
//! let mut settings = Settings::from_path("samples/flextoe.toml")?;
//! settings.out = Some(results.path().into());
//!
//! let files = ToeFiles::new(["samples/market/2025-10"]);
//! let result = Desk::new(settings).run(&files, &RunOptions::default())?;
//!
//! for notice in &result.notices {
//!     println!("{}", notice.log_line());
//! }
//! assert_eq!(result.verdict, Verdict::Clean);
//! # Ok::<(), flextoe::Error>(())
//! ```
//!
//! The parts below the desk are public too, and take no settings. The next sections show them.
//!
//! # Reading a file
//! A [`Reader`] streams one file, a [`Series`] at a time.
//! ```
//! use flextoe::{ReadOptions, Reader};
//!
//! let path = "samples/market/2025-10/TOE02-02-0999000129-202510-A1.xml";
//! for series in Reader::from_path(path, &ReadOptions::default())? {
//!     let series = series?;
//!     for (quarter_hour, power) in series.volumes() {
//!         println!("{}: {power} kW from {quarter_hour}", series.key());
//!     }
//! }
//! # Ok::<(), flextoe::Error>(())
//! ```
//!
//! # Reconciling
//! A [`Dataset`] is the valid, current revisions among any files and folders. Here one party's file
//! was regenerated.
//! ```
//! use flextoe::{Comparison, Dataset, LoadOptions};
//!
//! let paths = ["samples/market", "samples/regenerated"];
//! let dataset = Dataset::load(paths, &LoadOptions::default())?;
//! let differences = Comparison::between_views(&dataset).run()?.differences;
//! for difference in &differences {
//!     println!("{} against {}: {} kWh", difference.left, difference.right, difference.energy());
//! }
//! assert!(!differences.is_empty());
//! # Ok::<(), flextoe::Error>(())
//! ```
//!
//! # Settling
//! ```
//! use flextoe::{Contracts, Dataset, FileType, LoadOptions, Payer};
//!
//! let mut options = LoadOptions::default();
//! options.filter.file_types = vec![FileType::Toe02];
//! let dataset = Dataset::load(["samples/market/2025-10"], &options)?;
//! let statement = flextoe::settle(&dataset, &Contracts::from_path("samples/contracts.toml")?)?;
//! assert_eq!(statement.lines[0].payer(), Some(Payer::Fsp));
//! # Ok::<(), flextoe::Error>(())
//! ```
//!
//! # The monthly job
//! [`close`] does all of that for every month, and writes a folder of results.
//!
//! # Features
//! `cli`, `sftp` (fetching), `parquet`, `xlsx`, `meter` (meter readings), `price-services`, `mail`
//! and `web` (the desk in a browser) are on by default. `cli` only adds the command.

#![deny(missing_docs)]

mod accounts;
mod archive;
mod billing;
mod books;
mod close;
mod desk;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(any(feature = "meter", feature = "price-services"))]
mod http;
#[cfg(feature = "sftp")]
mod hub;
mod invoices;
mod ledger;
#[cfg(feature = "mail")]
mod mail;
mod market;
#[cfg(feature = "meter")]
pub mod meter;
mod notice;
mod prices;
mod reconcile;
mod report;
mod settle;
mod support;
mod table;
mod toe;
mod volumes;
#[cfg(feature = "web")]
mod web;

pub use archive::{Dataset, LoadOptions, Revision};
pub use billing::{BillingSettings, Company};
pub use books::Books;
pub use close::{CloseOptions, CloseReport, SkippedStep, accept, close, notices, reopen};
#[cfg(feature = "price-services")]
pub use desk::FetchPricesOptions;
#[cfg(feature = "sftp")]
pub use desk::FetchedFiles;
#[cfg(feature = "meter")]
pub use desk::ImportReport;
pub use desk::{
    BillOptions, Billing, CheckInvoicesOptions, CompareOptions, ConvertOptions, Corrections, Desk,
    Differences, GenerateOptions, HubSettings, InspectOptions, InvoiceComparison, JobResult,
    Number, Output, PartitionOptions, PriceServiceSettings, Progress, ReportOptions, ReportPage,
    RevisionDiff, Row, Rows, RunOptions, Settings, Settlement, StatusOptions, SummaryOptions,
    TableInspection, TableSettings, ToeFiles, Validation, Value, Verdict,
};
#[cfg(feature = "sftp")]
pub use hub::{Arrival, FetchOptions, FetchReport, FetchStatus, fetch};
#[cfg(feature = "mail")]
pub use mail::{Heartbeat, MailSettings};
pub use market::{
    DeliveryDirection, Ean, Energy, EnterpriseNumber, FileType, Filter, KeyColumn, Month, Months,
    Observation, Power, QuarterHour, Regime, Series, SeriesKey, SupplyDirection, View,
};
pub use notice::{Language, Notice, NoticeSeverity, explain};
#[cfg(feature = "price-services")]
pub use prices::services::PriceServices;
pub use reconcile::{Agreement, Comparison, Difference, Hint, Reconciliation};
#[cfg(feature = "price-services")]
pub use settle::fetch_prices;
pub use settle::{Contracts, Payer, Statement, StatementLine, settle};
pub use support::error::{Error, ErrorKind, Result};
#[cfg(feature = "sftp")]
pub use support::prompt::Prompter;
pub use support::text::printable;
pub use support::wildcards::expand_wildcards;
pub use table::{
    Column, ColumnType, CsvStyle, DecimalMark, Format, Frame, FrameBuilder, FrameCell, TableKind,
    TableOptions, parse_date,
};
pub use toe::generate::MarketShape;
pub use toe::{FileReport, Finding, Header, ReadOptions, Reader, Rule, Severity, write_file};
pub use volumes::{Per, Total, convert, summarize};
#[cfg(feature = "web")]
pub use web::{ServeOptions, Server};

/// This makes `cargo test` run the Rust example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

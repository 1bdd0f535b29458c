//! Reads, validates, converts, reconciles and prices Belgium's Transfer of Energy (ToE) files.

#![deny(missing_docs)]
// Much of the crate's inside serves the command alone.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod archive;
#[cfg(feature = "cli")]
mod cli;
#[cfg(fuzzing)]
#[doc(hidden)]
pub mod fuzzing;
#[cfg(feature = "sftp")]
mod hub;
#[cfg(feature = "cli")]
mod job;
mod market;
#[cfg(feature = "meter")]
pub mod meter;
#[cfg(feature = "cli")]
mod report;
mod settlement;
mod support;
mod table;
mod toe;

pub use archive::{Dataset, LoadOptions, Revision};
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __main;
#[cfg(feature = "sftp")]
pub use hub::{Arrival, FetchOptions, FetchReport, FetchStatus, fetch};
pub use market::{
    DeliveryDirection, Ean, Energy, EnterpriseNumber, FileType, Filter, KeyColumn, Month, Months,
    Observation, Power, QuarterHour, Regime, Series, SeriesKey, SupplyDirection, View,
};
pub use settlement::{
    Agreement, Books, Comparison, Contracts, Difference, Hint, Payer, Per, Reconciliation, Statement,
    StatementLine, Total, convert, settle, summarize,
};
pub use support::error::{Error, ErrorKind, Result};
pub use table::{DecimalMark, Format, TableOptions};
pub use toe::{FileReport, Finding, Header, ReadOptions, Reader, Rule, Severity, write_file};

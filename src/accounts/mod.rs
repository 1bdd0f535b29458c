//! Who owes whom: the accounts, and a month's result as owned data.
//!
//! Start at `account.rs`. `side.rs` says whose desk this is, and `counting.rs` which files
//! therefore count; `ownership.rs` holds both for a job. `pricing.rs` prices the files an account
//! at a time, and `absent.rs` finds what has no file.
//!
//! `month.rs` holds the [`MonthResult`]. The monthly job fills it in, and `report` shows it.
//! Whatever a page or a sheet needs to have compared, priced or added up is done here: `totals.rs`
//! adds up the accounts, `volumes.rs` the volumes, and `dispute.rs` prices what is open with one
//! counterparty.

mod absent;
mod account;
mod change;
mod counting;
#[cfg(feature = "xlsx")]
mod dispute;
#[cfg(feature = "xlsx")]
mod dispute_sources;
mod files;
mod month;
mod ownership;
#[cfg(feature = "xlsx")]
mod priced_volume;
mod pricing;
mod side;
mod step;
mod totals;
mod volumes;

pub(crate) use absent::{Holdings, KeptAccounts};
pub(crate) use account::{Account, AccountStatus, INVOICE_TOLERANCE, RegimeAmount};
pub(crate) use change::{AmountChange, LineChange, OldFiles};
pub(crate) use counting::OwnFiles;
#[cfg(feature = "xlsx")]
pub(crate) use dispute::{Dispute, DisputeItem, PricedDifference};
pub(crate) use files::{FileUsage, MonthFile, files_of_month};
pub(crate) use month::{DifferenceTotal, MonthResult};
pub(crate) use ownership::Ownership;
#[cfg(feature = "xlsx")]
pub(crate) use priced_volume::PricedVolume;
pub(crate) use pricing::{MonthPricing, VolumeTotal, Volumes, add_volume};
pub(crate) use side::{Side, SideSource};
pub(crate) use step::{SkipReason, StepOutcome, StepResult, StepState, StepVerdict};
pub(crate) use totals::Totals;
pub(crate) use volumes::{MonthVolumes, UpAndDown};

//! Who owes whom: a month's result as owned data, and the figures that follow from it.
//!
//! Start at `month.rs`, which holds the [`MonthResult`]. The monthly job fills it in, and `report`
//! shows it. Whatever a page or a sheet needs to have compared, priced or added up is done here:
//! `volumes.rs` totals the volumes, and `dispute.rs` prices what is open with one counterparty.

mod change;
#[cfg(feature = "xlsx")]
mod dispute;
mod files;
mod month;
mod step;
mod volumes;

pub(crate) use change::{AmountChange, LineChange, OldFiles};
#[cfg(feature = "xlsx")]
pub(crate) use dispute::{Dispute, DisputeItem, PricedDifference, PricedVolume};
pub(crate) use files::{FileUsage, MonthFile};
pub(crate) use month::{DifferenceTotal, MonthResult, is_about_uncompared_books};
pub(crate) use step::{SkipReason, StepOutcome, StepResult, StepState, StepVerdict};
pub(crate) use volumes::{MonthVolumes, UpAndDown};

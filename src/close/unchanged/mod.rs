//! What the monthly job may skip, because nothing that it depends on has changed.
//!
//! | It skips | In | If this is the same |
//! |---|---|---|
//! | The whole run | `run.rs` | Every input file, the ledger, and the issued documents |
//! | Working out a month | `months.rs` | The month's inputs, its part of the ledger, and its folder |
//! | Writing a month, or its volumes | `outputs.rs` | The month's inputs, and its result |
//!
//! `month_inputs.rs` says what a month's inputs are. Each digest is of content, never of a file's
//! time. Each covers the build of flextoe too, so a new release does all the work once more.

mod month_inputs;
mod months;
mod options;
mod outputs;
mod run;

pub(super) use month_inputs::MonthInputs;
pub(super) use months::{KnownMonths, MonthState};
pub(super) use outputs::{MonthDigests, Reusable};
pub(super) use run::RunDigest;
#[cfg(feature = "price-services")]
pub(super) use run::months_in_files;

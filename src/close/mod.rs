//! The monthly job: every month of some ToE files is validated, reconciled, priced and reported.
//!
//! Start at `job.rs`, which reads from top to bottom. `steps.rs` works out one month,
//! `carry_over.rs` adds what earlier runs found, and `month_folder.rs` writes it. `unchanged.rs`
//! alone decides which of that work may be skipped.
//!
//! The other jobs on a results folder are in `listing.rs`, `accepting.rs` and `history.rs`.
//! `page.rs` does the same steps for a single page, without a results folder.

mod accepting;
mod archive_files;
mod carry_over;
mod fetch;
mod history;
mod index;
mod inputs;
mod job;
mod last_run;
mod listing;
mod lock;
mod month_folder;
mod observer;
mod options;
mod outcome;
mod page;
mod record;
mod steps;
mod unchanged;

pub(crate) use accepting::accept_by;
pub use accepting::{accept, reopen};
pub(crate) use history::{History, history};
pub use job::close;
pub(crate) use job::run;
pub use listing::notices;
pub(crate) use observer::Observer;
pub use options::CloseOptions;
pub use outcome::{CloseReport, SkippedStep};
pub(crate) use page::single_page;

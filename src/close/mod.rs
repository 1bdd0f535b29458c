//! The monthly job: every month of some ToE files is validated, reconciled, priced and reported.
//!
//! Start at `job.rs`, which reads from top to bottom. `own_files.rs` and `absences.rs` say which
//! files are there and which are not. `round.rs` has `month_closer.rs` go through the months:
//! `steps.rs` works one out, `carry_over.rs` adds what earlier runs found, and `month_folder.rs`
//! writes it. `unchanged/` alone decides which of that work may be skipped. `bill.rs` may follow.
//!
//! The other jobs on a results folder are in `account_list.rs`, `listing.rs`, `accepting.rs` and
//! `history.rs`. `page.rs` does the same steps for a single page, without a results folder.
//! `for_pages/` reads a results folder for the browser, and `folder_state.rs` for mail.

mod absences;
mod accepting;
mod account_list;
mod archive_files;
mod bill;
mod carry_over;
mod comparing;
mod fetch;
#[cfg(feature = "mail")]
mod folder_state;
#[cfg(feature = "web")]
pub(crate) mod for_pages;
mod history;
mod index;
mod inputs;
mod invoice_step;
mod issued_step;
mod issuing;
mod job;
mod last_run;
mod listing;
mod lock;
mod month_closer;
mod month_folder;
mod observer;
mod options;
mod outcome;
mod own_files;
mod page;
mod record;
mod round;
mod steps;
mod unchanged;
mod unfinished;

pub(crate) use accepting::accept_by;
pub use accepting::{accept, reopen};
pub(crate) use account_list::AccountList;
pub(crate) use bill::Billed;
#[cfg(feature = "mail")]
pub(crate) use folder_state::read_folder_state;
pub(crate) use history::{History, history};
pub use job::close;
pub(crate) use job::{run, run_and_bill};
pub use listing::notices;
#[cfg(feature = "web")]
pub(crate) use lock::{is_run_at_work, lock};
pub(crate) use observer::Observer;
pub use options::CloseOptions;
pub use outcome::{CloseReport, SkippedStep};
pub(crate) use page::single_page;

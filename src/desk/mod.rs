//! The library's public face: a [`Desk`] is made from [`Settings`], and has one method per job.
//!
//! Start at `setup.rs`, and then read any file in `jobs/`. A job collects what it has to say in a
//! `JobLog`, and gives it back as a [`JobResult`]. Its rows are [`Rows`], which an [`Output`]
//! writes.

#[cfg(feature = "web")]
pub(crate) mod editing;
mod job_log;
mod jobs;
mod loading;
mod output;
mod progress;
mod relay;
mod result;
mod rows;
mod settings;
mod setup;
mod toe_files;
mod value;

pub use jobs::*;
pub use output::Output;
pub use progress::Progress;
pub use result::{JobResult, Verdict};
pub use rows::{Row, Rows};
pub use settings::{HubSettings, PriceServiceSettings, Settings, TableSettings};
pub use setup::Desk;
pub use toe_files::ToeFiles;
pub use value::{Number, Value};

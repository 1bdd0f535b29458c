//! The flags that several commands share.
//!
//! A flag that stands for a setting has an `apply` method, which lays it over the settings.

pub(super) mod comparing;
pub(super) mod contracts;
pub(super) mod filters;
#[cfg(feature = "sftp")]
pub(super) mod hub;
pub(super) mod input;
pub(super) mod monthly_job;
pub(super) mod results_list;
pub(crate) mod values;

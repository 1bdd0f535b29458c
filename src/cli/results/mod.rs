//! Showing the results that several commands have in common.

pub(super) mod billing;
pub(super) mod differences;
pub(crate) mod findings;
pub(crate) mod monthly_job;
pub(super) mod payments;

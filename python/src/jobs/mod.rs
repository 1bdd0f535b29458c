//! The jobs. Each reads its arguments, and has the desk do what the command of its name does.

pub(crate) mod comparing;
pub(crate) mod fetching;
pub(crate) mod meter;
pub(crate) mod monthly_job;
pub(crate) mod results;
pub(crate) mod settling;
pub(crate) mod validating;
pub(crate) mod volumes;

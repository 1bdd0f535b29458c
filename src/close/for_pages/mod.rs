//! A results folder as the pages in the browser read it.
//!
//! Start at `results.rs`, which reads what the folder has recorded. Each run also leaves two things
//! in the cache that only the pages need: the `quarter_hours.rs` of each account, and the
//! `input_stamps.rs` that tell whether the results are out of date.

mod input_stamps;
mod quarter_hours;
mod results;

pub(crate) use input_stamps::InputStamps;
pub(crate) use quarter_hours::QuarterHours;
pub(crate) use results::Results;

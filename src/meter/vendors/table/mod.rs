//! Any table of times with energy or power, such as another grid operator's download.
//!
//! Start at `read.rs`, which has the general reader of tables give the rows. `intervals.rs` works out
//! how long each lasts, and `channels.rs` turns them into readings in kWh.

mod channels;
mod intervals;
mod read;

pub(crate) use channels::has_monthly_readings;
pub(crate) use read::{inspect, read};

//! Reads price files into an index, which has a price in EUR/MWh per quarter-hour.
//!
//! Start at `index.rs`. A file goes through these steps:
//!
//! 1. `file.rs` recognises it by its content, and a reader in `layouts/` gives its `RawRow`s.
//! 2. `selection.rs` drops the rows of other zones and other auctions.
//! 3. `timeline.rs` places the rest in time, and `lengths.rs` works out how long each price lasts.
//! 4. `index.rs` merges the resulting `PriceSheet`s, and refuses prices that contradict each other.
//!    `magnitude.rs` doubts those that have no unit and look like prices per kWh.
//!
//! `services/` fetches such files from ENTSO-E and Elia.

mod fetched;
mod file;
mod index;
mod layouts;
mod lengths;
mod magnitude;
mod options;
mod raw_row;
mod selection;
#[cfg(feature = "price-services")]
pub(crate) mod services;
mod sheet;
mod timeline;

pub(crate) use fetched::Service;
pub(crate) use index::{Index, Price, like_per_kwh};
pub(crate) use options::PriceOptions;

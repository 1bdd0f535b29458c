//! The market's value types. Nothing here does I/O.
//!
//! Start at `series.rs`, and then `key.rs` and `calendar.rs`.

pub(crate) mod calendar;
pub(crate) mod filter;
pub(crate) mod identifier;
pub(crate) mod key;
pub(crate) mod money;
pub(crate) mod packed;
pub(crate) mod quantity;
pub(crate) mod series;
pub(crate) mod timestamp;

pub use calendar::{Month, Months, QuarterHour};
pub use filter::Filter;
pub use identifier::{Ean, EnterpriseNumber};
pub(crate) use key::Parties;
pub use key::{DeliveryDirection, FileType, KeyColumn, Regime, SeriesKey, SupplyDirection, View};
pub use quantity::{Energy, Power};
pub use series::{Observation, Series};

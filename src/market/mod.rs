//! The market's value types: volumes, time, parties and money. Nothing here does I/O.
//!
//! Start at `series.rs`. Then read `key.rs`, which says whose volumes a series holds, and
//! `period.rs`, which says when they were delivered.

pub(crate) mod calendar;
pub(crate) mod digested_key;
mod direction;
mod document_number;
pub(crate) mod filter;
pub(crate) mod fixed_point;
pub(crate) mod identifier;
pub(crate) mod key;
pub(crate) mod money;
mod month_range;
pub(crate) mod packed;
mod period;
pub(crate) mod quantity;
pub(crate) mod records;
mod regime;
pub(crate) mod series;
pub(crate) mod timestamp;
mod view;

pub use direction::{DeliveryDirection, SupplyDirection};
pub(crate) use document_number::DocumentNumber;
pub use filter::Filter;
pub use identifier::{Ean, EnterpriseNumber};
pub(crate) use key::Parties;
pub use key::{KeyColumn, SeriesKey};
pub use month_range::Months;
pub use period::{Month, QuarterHour};
pub use quantity::{Energy, Power};
pub use regime::Regime;
pub use series::{Observation, Series};
pub use view::{FileType, View};

//! Meter readings from Fluvius, Fudura and Kenter, in one model and one store.
//!
//! # Example
//! ```no_run
//! use flextoe::meter::{Fudura, Selection, Store};
//!
//! let mut fudura = Fudura::default();
//! fudura.set_key(std::env::var("FUDURA_KEY").unwrap_or_default());
//! let mut store = Store::create("meters.sqlite")?;
//! for failure in fudura.sync(&mut store, &Selection::default())?.failures {
//!     eprintln!("{failure}");
//! }
//! store.readings(&Selection::default(), |channel, reading, counts| {
//!     if counts {
//!         println!("{} {} {:?} kWh", channel.ean, reading.start, reading.value);
//!     }
//!     Ok(())
//! })?;
//! # Ok::<(), flextoe::Error>(())
//! ```

pub(crate) mod balance;
pub(crate) mod export;
pub(crate) mod fluvius;
pub(crate) mod fudura;
mod http;
mod json;
pub(crate) mod kenter;
mod oauth;
pub(crate) mod peaks;
pub(crate) mod quarters;
pub(crate) mod query;
mod reading;
mod spans;
mod store;
pub(crate) mod sync;

pub use fluvius::{Environment, Fluvius};
pub use fudura::Fudura;
pub use kenter::Kenter;
pub use query::Selection;
pub use reading::{Channel, Direction, Kind, Level, Quality, Reading, Source};
pub use store::Store;
pub use sync::SyncReport;

/// An identifier in the settings, with or without its quotes.
fn digits<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    let written = <Option<serde_json::Value> as serde::Deserialize>::deserialize(deserializer)?;
    Ok(written.map(|value| value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
}

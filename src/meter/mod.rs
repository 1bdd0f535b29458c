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

mod api;
pub(crate) mod balance;
mod counting;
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
mod settings;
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

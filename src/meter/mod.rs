//! Meter readings from Fluvius, Fudura and Kenter, in one model and one store.
//!
//! In the source, start at `reading.rs`: `vendors/` fills that model, `store/` keeps it and `analysis/` uses it.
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

pub(crate) mod analysis;
mod reading;
pub(crate) mod store;
pub(crate) mod vendors;

pub use reading::{Channel, Direction, Kind, Level, Quality, Reading, Source};
pub use store::Store;
pub use store::query::Selection;
pub use vendors::fluvius::consent::ConsentFlow;
pub use vendors::fluvius::mandates::{DataService, MandateStatus, RenewalStatus};
pub use vendors::fluvius::{Environment, Fluvius};
pub use vendors::fudura::Fudura;
pub use vendors::kenter::Kenter;
pub use vendors::sync::SyncReport;

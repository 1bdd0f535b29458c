//! Meter readings from Fluvius, Fudura and Kenter, in one model and one store.
//!
//! [`Fluvius`], [`Fudura`] and [`Kenter`] each sync readings into a [`Store`], which is a SQLite
//! file. [`Store::readings`] reads them back. A [`Selection`] says which readings either is about.
//! A [`Desk`](crate::Desk) has a method for each task of `flextoe meter` and `flextoe fluvius`.
//!
//! In the source, start at `reading.rs`, which has the model. `vendors/` fills that model, `store/`
//! keeps it, and `analysis/` turns it into rows.
//!
//! # Example
//! ```no_run
//! use flextoe::meter::{Fudura, Selection, Store};
//!
//! let mut fudura = Fudura::default();
//! fudura.set_key(std::env::var("FUDURA_KEY").unwrap_or_default());
//!
//! let mut store = Store::create("meters.sqlite")?;
//! let report = fudura.sync(&mut store, &Selection::default())?;
//! for failure in report.failures {
//!     eprintln!("{failure}");
//! }
//!
//! store.readings(&Selection::default(), |channel, reading, counts| {
//!     if counts {
//!         println!("{} {} {:?} kWh", channel.ean, reading.start, reading.value);
//!     }
//!     Ok(())
//! })?;
//! # Ok::<(), flextoe::Error>(())
//! ```

pub(crate) mod analysis;
mod finality;
mod reading;
pub(crate) mod store;
mod units;
pub(crate) mod vendors;

pub use analysis::export::ExportOptions;
pub use reading::{Channel, Direction, Kind, Level, Quality, Reading, Source};
pub use store::database::Store;
pub use store::selection::Selection;
pub use vendors::fluvius::consent::{ConsentFlow, ConsentRequest, RequestedService};
pub use vendors::fluvius::mandate_filter::{EnergyType, MandateFilter};
pub use vendors::fluvius::mandates::{DataService, MandateStatus, RenewalStatus};
pub use vendors::fluvius::sandbox::MockMandate;
pub use vendors::fluvius::settings::{Environment, Fluvius};
pub use vendors::fudura::settings::Fudura;
pub use vendors::import::ImportOptions;
pub use vendors::kenter::settings::Kenter;
pub use vendors::sync::SyncReport;

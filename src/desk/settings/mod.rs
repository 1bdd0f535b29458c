//! A desk's settings.
//!
//! Start at `keys.rs`, which has the types. `file.rs` reads them from `flextoe.toml`,
//! `variables.rs` lays the `FLEXTOE_*` variables over them, and `options.rs` makes of them what the
//! jobs need.

mod file;
#[cfg(feature = "mail")]
mod for_mail;
mod keys;
mod options;
mod own_numbers;
mod variables;

pub use keys::{HubSettings, PriceServiceSettings, Settings, TableSettings};

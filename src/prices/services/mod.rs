//! Fetches prices into the folder of an index, which keeps the replies unchanged.
//!
//! Start at `folder.rs`, which decides what to fetch and what to keep. `entsoe.rs` and `elia.rs`
//! each call one service.

mod elia;
mod entsoe;
mod folder;
mod outcome;
mod settings;

pub(crate) use folder::IndexFolder;
pub use settings::PriceServices;

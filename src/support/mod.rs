//! What every layer needs and that knows nothing of the market.
//!
//! Start at `error.rs`; the other files stand alone.

pub(crate) mod atomic;
pub(crate) mod error;

pub(crate) mod hash;
pub(crate) mod lock;
pub(crate) mod progress;
pub(crate) mod scratch;
pub(crate) mod text;
pub(crate) mod toml_file;

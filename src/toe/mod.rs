//! One ToE file: its name, its layout, the reader with its rules, and the writer.

mod attributes;
mod content;
mod document;
mod fields;
pub(crate) mod finding;
mod frame;
pub(crate) mod generate;
mod gzip;
mod heading;
mod input;
pub(crate) mod layout;
mod locate;
pub(crate) mod name;
mod observations;
pub(crate) mod options;
pub(crate) mod reader;
mod repeats;
pub(crate) mod rule;
pub(crate) mod sniff;
pub(crate) mod source;
pub(crate) mod spool;
mod tokens;
mod unknown;
pub(crate) mod vocabulary;
mod waiting;
mod well_formed;
pub(crate) mod writer;
mod zip;

pub use finding::{FileReport, Finding, Header};
pub use options::ReadOptions;
pub use reader::Reader;
pub use rule::{Rule, Severity};
pub use writer::write_file;

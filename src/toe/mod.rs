//! One ToE file: its name, its layout, the reader with its rules, and the writer.

mod content;
mod document;
mod fields;
pub(crate) mod finding;
mod frame;
pub(crate) mod generate;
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
mod tokens;
mod unknown;
pub(crate) mod vocabulary;
pub(crate) mod writer;

pub use finding::{FileReport, Finding, Header};
pub use options::ReadOptions;
pub use reader::Reader;
pub use rule::{Rule, Severity};
pub use writer::write_file;

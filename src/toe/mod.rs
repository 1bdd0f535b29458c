//! One ToE file: its name, its layout, the reader with its rules, and the writer.
//!
//! Start at `layout.rs`, the four file types as data, and then follow `xml/`, `read/` and `rules/`.

pub(crate) mod generate;
pub(crate) mod layout;
pub(crate) mod name;
pub(crate) mod read;
pub(crate) mod rules;
pub(crate) mod vocabulary;
pub(crate) mod writer;
pub(crate) mod xml;

pub use crate::notice::rule::{Rule, Severity};
pub use read::options::ReadOptions;
pub use read::reader::Reader;
pub use rules::finding::{FileReport, Finding, Header};
pub use writer::write_file;

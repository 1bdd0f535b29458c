//! Reads, checks and writes one ToE file.
//!
//! Start at `layout.rs`, which describes the four file types as data, in the names that
//! `vocabulary.rs` defines. Then follow a file through the reader:
//!
//! - `xml/` turns its bytes into XML tokens.
//! - `read/` turns those tokens into series.
//! - `rules/` checks what is read, and `file_report.rs` holds the result.
//!
//! `writer.rs` goes the other way, and `generate.rs` uses it to write an invented market.

mod file_report;
pub(crate) mod generate;
mod layout;
pub(crate) mod name;
mod options;
pub(crate) mod read;
pub(crate) mod rules;
mod vocabulary;
mod writer;
pub(crate) mod xml;

pub use crate::notice::rule::{Rule, Severity};
pub(crate) use file_report::FindingDetails;
pub use file_report::{FileReport, Finding, Header};
pub use options::ReadOptions;
pub use read::reader::Reader;
pub use writer::write_file;

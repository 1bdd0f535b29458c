//! The one reader for the tables that users keep: books, invoices and prices.
//!
//! Start at `reader.rs`. It takes a file through three stages:
//!
//! 1. `formats/` turns a CSV file or a workbook into rows of text.
//! 2. `layout/` finds the header, and makes a plan that says what each column holds. Its
//!    `declared/` reads what the titles, headings and columns say about the values.
//! 3. `rows/` reads each row by that plan, and yields an entry for each value.
//!
//! The last two parse cells with `values/`, and look words up with `words.rs`. `summaries/` keeps a
//! table that sums up another from being added to it. `log.rs` accounts for every row, and
//! `inspection.rs` keeps the details that `flextoe inspect` shows.

mod formats;
mod inspection;
mod kind;
mod layout;
mod log;
mod options;
mod reader;
mod role;
mod row_references;
mod rows;
mod sheet_reader;
mod summaries;
mod values;
pub(crate) mod words;

pub use formats::frame::{Frame, FrameBuilder, FrameCell};
pub use kind::TableKind;
pub use options::TableOptions;

pub(crate) use formats::file::TableFile;
pub(crate) use formats::find::TableFiles;
pub(crate) use formats::origin::Origin;
pub(crate) use formats::record::{Record, Records};
pub(crate) use inspection::{Inspection, ValueRead};
pub(crate) use layout::declared::footnotes::check_title_of_download;
#[cfg(feature = "web")]
pub(crate) use layout::header::mapping::is_own_column;
pub(crate) use log::{LeftOut, ReadLog};
pub(crate) use reader::TableReader;
pub(crate) use rows::entry::Entry;
pub(crate) use rows::key_groups::{KeyGroup, KeyGroups};
pub use values::date_argument::parse_date;
pub(crate) use values::key::RowKey;
pub(crate) use values::label::Label;
pub(crate) use values::period::{Length, WrittenPeriod};
pub(crate) use values::repeated_hour::RepeatedHourQueue;
pub(crate) use values::status::Status;
pub(crate) use values::unit::Unit;
pub(crate) use values::{far_date, money, number, time};

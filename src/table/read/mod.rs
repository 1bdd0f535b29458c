//! The one reader for the tables that users keep: books, invoices and prices.
//!
//! Start at `reader.rs`. It takes a file through three stages:
//!
//! 1. `formats/` turns a CSV file or a workbook into rows of text.
//! 2. `layout/` finds the header, and makes a plan that says what each column holds.
//! 3. `rows/` reads each row by that plan, and yields an entry for each value.
//!
//! The last two parse cells with `values/`, and look words up with `words.rs`. `log.rs` accounts
//! for every row, and `inspection.rs` keeps the details that `flextoe inspect` shows.

mod formats;
mod inspection;
mod kind;
mod layout;
mod log;
mod options;
mod reader;
mod role;
// BRIDGE: make this private, and use table::read::Entry
pub(crate) mod rows;
mod values;
pub(crate) mod words;

pub use kind::TableKind;
pub use options::TableOptions;

pub(crate) use formats::file::TableFile;
pub(crate) use formats::find::TableFiles;
pub(crate) use formats::origin::Origin;
pub(crate) use formats::record::{Record, Records};
pub(crate) use inspection::{Inspection, ValueRead};
pub(crate) use log::{LeftOut, ReadLog};
pub(crate) use reader::TableReader;
pub(crate) use rows::entry::Entry;
pub(crate) use rows::key_groups::{KeyGroup, KeyGroups};
pub(crate) use values::key::RowKey;
pub(crate) use values::period::{Length, WrittenPeriod};
pub(crate) use values::repeated_hour::RepeatedHourQueue;
pub(crate) use values::unit::Unit;
pub(crate) use values::{number, time};

// BRIDGE: use TableKind
pub(crate) use TableKind as Subject;
// BRIDGE: use TableReader
pub(crate) use TableReader as Reader;

// BRIDGE: use table::read::{TableFile, TableFiles}
pub(crate) mod file {
    pub(crate) use crate::table::read::{TableFile, TableFiles};
}

// BRIDGE: use table::read::{KeyGroup, KeyGroups, RowKey}
pub(crate) mod keys {
    pub(crate) use crate::table::read::{KeyGroup as Account, KeyGroups as Accounts, RowKey};
}

// BRIDGE: use table::read::{Origin, Record, Records}
pub(crate) mod record {
    pub(crate) use crate::table::read::{Origin, Record, Records};
}

// BRIDGE: use table::read::RepeatedHourQueue
pub(crate) mod repeated_hour {
    pub(crate) use crate::table::read::RepeatedHourQueue as Sequence;
}

// BRIDGE: use table::read::{Inspection, LeftOut, ReadLog, ValueRead}
pub(crate) mod trail {
    pub(crate) use crate::table::read::{Inspection, LeftOut, ReadLog as Trail, ValueRead};
}

// BRIDGE: use table::read::Unit
pub(crate) mod unit {
    pub(crate) use crate::table::read::Unit;
}

// BRIDGE: use table::read::{Length, WrittenPeriod}
pub(crate) mod when {
    pub(crate) use crate::table::read::{Length, WrittenPeriod as Moment};
}

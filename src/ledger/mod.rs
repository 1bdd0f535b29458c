//! What a results folder remembers: every version of every statement line, what it was priced
//! from, and every acceptance of a notice.
//!
//! Start at `entry.rs`, which says what the ledger holds, and `file.rs`, which reads and appends
//! it. `amounts.rs` records a month's statement, `changes.rs` says what has changed since the last
//! acceptance, and `takeover.rs` takes over results that were written without a ledger.
//!
//! Users keep these files for years, so their form is pinned in one place each: `records.rs` for
//! `ledger.jsonl`, `run_files.rs` for `run.json` and `last-run.json`, and `digests.rs` for the
//! digests that a later release compares with its own.

mod acceptances;
mod amounts;
mod changes;
mod digests;
mod entry;
mod file;
#[cfg(test)]
pub(crate) mod fixtures;
pub(crate) mod layout;
mod records;
pub(crate) mod run_files;
mod takeover;

use std::path::Path;

use crate::support::error::{Error, Result};

pub(crate) use amounts::PricedMonth;
pub(crate) use digests::scope_of;
pub(crate) use entry::{LineVersion, NamedFile};
pub(crate) use file::Ledger;

/// Opens the ledger of the results folder `out`.
///
/// The statements of months that were written without a ledger are added as first versions. They
/// reach the file when the ledger is next saved.
pub(crate) fn open(out: &Path) -> Result<Ledger> {
    if !out.is_dir() {
        let message = format!("there is no results folder {}", out.display());
        return Err(Error::input(message).help("`flextoe run` makes it; check --out"));
    }

    let mut ledger = Ledger::read(out.join(layout::LEDGER))?;
    takeover::add_unrecorded_months(&mut ledger, out);
    Ok(ledger)
}

//! What a results folder remembers: whose desk it is, every version of every statement line and
//! account, what they were priced from, every acceptance of a notice, and every issued document.
//!
//! Start at `entry.rs`, which says what the ledger holds, and `file.rs`, which reads and appends
//! it. `recording.rs` records a month, `accounts.rs` reads its accounts back, and `changes.rs` says
//! what has changed since the last acceptance. `takeover.rs` takes over results that were written
//! without a ledger, and `restart.rs` those whose ledger is lost. `issued.rs` has the documents,
//! and `issued_files.rs` their files.
//!
//! Users keep these files for years, so their form is pinned: in `records.rs`,
//! `account_records.rs` and `issued_records.rs` for `ledger.jsonl`, in `run_files.rs` for
//! `run.json` and `last-run.json`, and in `digests.rs` for the digests that a later release
//! compares with its own. They share the values in `market/records.rs`.

mod acceptances;
mod account_records;
mod account_update;
mod accounts;
mod amounts;
mod causes;
mod changed_lines;
mod changes;
mod digests;
mod entry;
mod entry_list;
mod events;
mod file;
#[cfg(test)]
pub(crate) mod fixtures;
mod issued;
mod issued_files;
mod issued_records;
pub(crate) mod layout;
mod lost_revision;
mod recording;
mod records;
mod restart;
pub(crate) mod run_files;
mod saved_digests;
mod side;
mod takeover;
mod volumes;
mod warnings;

use std::path::Path;

use crate::support::error::{Error, Result};

pub(crate) use amounts::PricingFiles;
pub(crate) use digests::scope_of;
pub(crate) use entry::{LineVersion, NamedFile};
pub(crate) use file::Ledger;
pub(crate) use issued::{IssuedTotal, IssuedTotals};
pub(crate) use issued_files::IssuedFiles;

/// Opens the ledger of the results folder `out`.
///
/// The statements of months that the ledger lacks are added as first versions, and a ledger that
/// is lost is started anew. Both reach the file when the ledger is next saved.
pub(crate) fn open(out: &Path) -> Result<Ledger> {
    open_after(out, None)
}

/// Does what [`open`] does, and takes from the `earlier` ledger whatever has not changed since.
pub(crate) fn open_after(out: &Path, earlier: Option<Ledger>) -> Result<Ledger> {
    if !out.is_dir() {
        let message = format!("there is no results folder {}", out.display());
        return Err(Error::input(message).help("`flextoe run` makes it; check --out"));
    }

    let ledger = Ledger::read(out.join(layout::LEDGER), earlier)?;
    Ok(complete_from_folder(ledger, out))
}

/// Does what [`open`] does for a ledger that has just been saved, mostly without reading it again.
pub(crate) fn reopen(saved: Ledger, out: &Path) -> Result<Ledger> {
    // Only the file can show whether what there was to tell about it still holds.
    if saved.notices.is_empty() {
        Ok(complete_from_folder(saved, out))
    } else {
        open(out)
    }
}

fn complete_from_folder(mut ledger: Ledger, out: &Path) -> Ledger {
    let was_empty = ledger.entries.all().is_empty();
    takeover::add_unrecorded_months(&mut ledger, out);
    if was_empty {
        restart::restart_if_lost(&mut ledger, out);
    }
    IssuedFiles { out }.recover(&mut ledger);

    ledger.notices.extend(ledger.loss_notice());
    ledger
}

//! Accepting the notices of a results folder, and taking that back.

use std::collections::BTreeSet;
use std::path::Path;

use super::index::write_index;
use super::last_run::LastRun;
use super::listing::{all_notices, notices};
use super::lock::lock;
use crate::ledger::{self, Ledger};
use crate::notice::Notice;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// Accepts the notices with these [ids](Notice::id) as they are now, and returns them.
///
/// An accepted notice opens again when its matter changes.
///
/// # Errors
/// This fails if the reason is empty, or if an id is unknown or is that of an unusable file or a
/// failed step. Nothing is accepted then.
pub fn accept(out: impl AsRef<Path>, ids: &[&str], reason: &str) -> Result<Vec<Notice>> {
    let reason = reason.trim();
    if reason.is_empty() {
        let error = Error::input("the reason is empty");
        return Err(error.help("say why; the ledger and the report keep it"));
    }
    change_status(out.as_ref(), ids, |ledger, notice| {
        accept_one(ledger, notice, reason)
    })
}

/// Takes back [`accept`] for the notices with these ids, and returns them.
///
/// # Errors
/// This fails if an id is unknown, or if its notice is not accepted.
pub fn reopen(out: impl AsRef<Path>, ids: &[&str]) -> Result<Vec<Notice>> {
    change_status(out.as_ref(), ids, reopen_one)
}

fn accept_one(ledger: &mut Ledger, notice: &Notice, reason: &str) -> Result<()> {
    if !notice.can_be_accepted() {
        let message = format!("{} ({}) cannot be accepted", notice.id(), notice.kind());
        return Err(Error::input(message)
            .help(notice.help())
            .also_help("a file that should not count can be set aside with `flextoe set-aside`"));
    }
    if notice.accepted.is_none() {
        ledger.accept(notice, reason);
    }
    Ok(())
}

fn reopen_one(ledger: &mut Ledger, notice: &Notice) -> Result<()> {
    if notice.accepted.is_none() {
        let message = format!("{} is open already", notice.id());
        return Err(Error::input(message).help("`flextoe notices` lists those that are accepted"));
    }
    ledger.reopen(notice);
    Ok(())
}

/// Applies `change` to each notice with one of these ids, and saves either all the changes or none.
fn change_status(
    out: &Path,
    ids: &[&str],
    change: impl Fn(&mut Ledger, &Notice) -> Result<()>,
) -> Result<Vec<Notice>> {
    // Locking would create the folder, so first make sure that it holds results.
    notices(out)?;

    // The ledger is read under the lock, so that no run adds to it before it is saved again.
    let _lock = lock(out)?;
    let mut ledger = ledger::open(out)?;
    let last_run = LastRun::read(out);

    let ids: BTreeSet<String> = ids.iter().map(|id| id.trim().to_lowercase()).collect();
    let before = all_notices(out, &ledger, &last_run);
    for id in &ids {
        let named: Vec<&Notice> = before.iter().filter(|notice| notice.id() == *id).collect();
        if named.is_empty() {
            let message = format!("there is no notice {}", quote(id));
            return Err(Error::input(message).help("`flextoe notices` lists their ids"));
        }
        for notice in named {
            change(&mut ledger, notice)?;
        }
    }

    ledger.save()?;
    write_index(out, &ledger, &last_run)?;

    let mut changed = all_notices(out, &ledger, &last_run);
    changed.retain(|notice| ids.contains(&notice.id()));
    Ok(changed)
}

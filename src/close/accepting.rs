//! Accepting the notices of a results folder, and taking that back.

use std::collections::BTreeSet;
use std::path::Path;

use super::index::write_index;
use super::last_run::LastRun;
use super::listing::{all_notices, notices};
use super::lock::lock;
use crate::ledger::{self, Ledger};
use crate::market::money::format_euros;
use crate::notice::Notice;
use crate::support::error::{Error, Result};
use crate::support::text::quote;

/// The variables in which systems keep the login name.
const LOGIN_VARIABLES: [&str; 4] = ["LOGNAME", "USER", "LNAME", "USERNAME"];

/// Accepts notices as they are now under the user's login name, and returns them.
///
/// Each is named by its [id](Notice::id) or its [reference](Notice::reference). An accepted notice
/// opens again when its matter changes.
///
/// # Errors
/// This fails if the reason is empty, if an id is unknown or is that of an unusable file or a
/// failed step, or if a notice has changed since it had that reference. Nothing is accepted then.
pub fn accept(out: impl AsRef<Path>, ids: &[&str], reason: &str) -> Result<Vec<Notice>> {
    accept_by(out.as_ref(), ids, reason, None)
}

/// Does what [`accept`] does. A `name` is recorded in place of the login name.
pub(crate) fn accept_by(
    out: &Path,
    ids: &[&str],
    reason: &str,
    name: Option<&str>,
) -> Result<Vec<Notice>> {
    let reason = reason.trim();
    if reason.is_empty() {
        let error = Error::input("the reason is empty");
        return Err(error.help("say why; the ledger and the report keep it"));
    }

    let name = match name.map(str::trim) {
        Some("") => {
            let error = Error::input("the name of who accepts is empty");
            return Err(error.help("give a name, or none to use the login name"));
        }
        Some(name) => Some(name.to_owned()),
        None => login_name(),
    };

    change_status(out, ids, |ledger, notice| {
        refuse_unacceptable(notice)?;
        if notice.accepted.is_none() {
            ledger.accept(notice, reason, name.as_deref());
        }
        Ok(())
    })
}

/// Takes back [`accept`] for the notices with these ids or references, and returns them.
///
/// # Errors
/// This fails if an id is unknown, or if its notice is not accepted.
pub fn reopen(out: impl AsRef<Path>, ids: &[&str]) -> Result<Vec<Notice>> {
    change_status(out.as_ref(), ids, reopen_one)
}

/// A container may have neither a variable nor an account with a name.
pub(super) fn login_name() -> Option<String> {
    for variable in LOGIN_VARIABLES {
        if let Ok(name) = std::env::var(variable)
            && !name.is_empty()
        {
            return Some(name);
        }
    }
    whoami::username().ok()
}

fn refuse_unacceptable(notice: &Notice) -> Result<()> {
    if notice.can_be_accepted() {
        return Ok(());
    }

    let message = format!("{} ({}) cannot be accepted", notice.id(), notice.kind());
    Err(Error::input(message)
        .help(notice.help())
        .also_help("a file that should not count can be set aside with `flextoe set-aside`"))
}

fn reopen_one(ledger: &mut Ledger, notice: &Notice) -> Result<()> {
    if notice.accepted.is_none() {
        let message = format!("{} is open already", notice.id());
        return Err(Error::input(message).help("`flextoe notices` lists those that are accepted"));
    }
    ledger.reopen(notice);
    Ok(())
}

/// Applies `change` to each notice that is named, and saves either all the changes or none.
fn change_status(
    out: &Path,
    names: &[&str],
    change: impl Fn(&mut Ledger, &Notice) -> Result<()>,
) -> Result<Vec<Notice>> {
    // Locking would create the folder, so first make sure that it holds results.
    notices(out)?;

    // The ledger is read under the lock, so that no run adds to it before it is saved again.
    let _lock = lock(out)?;
    let mut ledger = ledger::open(out)?;
    let last_run = LastRun::read_with_mark(out);

    // A notice may be named twice, by its id and by its reference.
    let before = all_notices(out, &ledger, &last_run);
    let mut positions = BTreeSet::new();
    for name in names {
        positions.extend(positions_of(&name.trim().to_lowercase(), &before)?);
    }

    let mut ids = BTreeSet::new();
    for position in positions {
        change(&mut ledger, &before[position])?;
        ids.insert(before[position].id());
    }

    ledger.save()?;
    write_index(out, &ledger, &last_run)?;

    let mut changed = all_notices(out, &ledger, &last_run);
    changed.retain(|notice| ids.contains(&notice.id()));
    Ok(changed)
}

/// Returns where the notices with an id or a reference are in the list. There is at least one.
fn positions_of(name: &str, notices: &[Notice]) -> Result<Vec<usize>> {
    let id = name.split_once('-').map_or(name, |(id, _)| id);

    let mut positions: Vec<usize> = (0..notices.len()).collect();
    positions.retain(|&position| notices[position].id() == id);
    let Some(&first) = positions.first() else {
        let message = format!("there is no notice {}", quote(name));
        return Err(Error::input(message).help("`flextoe notices` lists their ids"));
    };

    if name != id {
        positions.retain(|&position| notices[position].reference() == name);
    }
    if positions.is_empty() {
        return Err(changed_since(name, &notices[first]));
    }
    Ok(positions)
}

fn changed_since(reference: &str, notice: &Notice) -> Error {
    let mut message = format!(
        "the notice has changed since {}: {notice}",
        quote(reference)
    );
    if let Some(amount) = notice.amount {
        message += &format!(": now {}", format_euros(amount));
    }

    let help = format!("look at it again; its ref is now {}", notice.reference());
    Error::input(message).help(help)
}
